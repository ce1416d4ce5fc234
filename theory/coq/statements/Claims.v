(** * What the theorem of a certificate says

    A certificate holds rationals.  Vectors are lists, and matrices are lists of
    rows; a missing entry is read as 0.  Its theorem is one of [is_solution],
    [error_between] and [backward_error_le] from [Bounds.v], or [is_cycle]. *)

From Coq Require Import List QArith Qreals Reals.
From Simcone Require Export Bounds.
Open Scope R_scope.

Notation rational := QArith_base.Q.

(** Integers over one denominator. *)
Definition over (d : positive) (numerators : list Z) : list rational :=
  map (fun n => n # d) numerators.

Definition entry (v : list rational) i := nth i v 0%Q.
Definition row (A : list (list rational)) i := nth i A nil.

(** The real vector and the real matrix that a list stands for. *)
Definition vec v : vector := fun i => Q2R (entry v i).
Definition mat A : matrix := fun i => vec (row A i).

(** The eigenvalues of AᵀA lie strictly between the positive bounds.  The method repeats the k
    rows of xs for ever, through k different patterns, and none gives the projection. *)
Definition is_cycle m (A : matrix) (z : vector) k (xs : matrix) (lower upper : R) :=
  let x t := xs (t mod k)%nat in
  0 < lower /\
  (forall v, ~ equal m v (fun _ => 0) ->
             lower * dot m v v < dot m (mulv m A v) (mulv m A v) < upper * dot m v v) /\
  (2 <= k)%nat /\ run m (gram m A) (rhs m A z) x /\
  (forall s t, (s < k)%nat -> (t < k)%nat -> same_pattern m (x s) (x t) -> s = t) /\
  forall t, ~ is_projection m (cone m m A) z (mulv m A (pos (x t))).
