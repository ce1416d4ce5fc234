(** * The terms of the statements

    The method is that of O. P. Ferreira and S. Z. Németh, "Projection onto
    simplicial cones by a semi-smooth Newton method".  No file in this folder
    holds a proof.  [Main.v] pairs each statement with its proof. *)

From Coq Require Import Reals.
Open Scope R_scope.

(** ** Vectors and matrices

    In dimension [m], only the indices 0, ..., m - 1 are ever looked at. *)

Definition vector := nat -> R.
Definition matrix := nat -> nat -> R.

(** [sum n f] is f(0) + ... + f(n - 1). *)
Fixpoint sum (n : nat) (f : nat -> R) : R :=
  match n with O => 0 | S n => sum n f + f n end.

Definition equal m (u v : vector) := forall i, (i < m)%nat -> u i = v i.
Definition dot m (u v : vector) := sum m (fun i => u i * v i).
Definition vadd (u v : vector) : vector := fun i => u i + v i.
Definition vsub (u v : vector) : vector := fun i => u i - v i.
Definition dist2 m (u v : vector) := dot m (vsub u v) (vsub u v).
Definition norm m (v : vector) := sqrt (dot m v v).
Definition nonnegative m (v : vector) := forall i, (i < m)%nat -> 0 <= v i.

(** The vectors x⁺ and sgn(x). *)
Definition pos (x : vector) : vector := fun i => Rmax (x i) 0.
Definition sgn (x : vector) : vector :=
  fun i => if Rlt_dec 0 (x i) then 1 else if Rlt_dec (x i) 0 then -1 else 0.

Definition Id : matrix := fun i j => if Nat.eq_dec i j then 1 else 0.
Definition diag (v : vector) : matrix := fun i j => if Nat.eq_dec i j then v i else 0.
Definition transpose (A : matrix) : matrix := fun i j => A j i.
Definition column (A : matrix) j : vector := fun i => A i j.
Definition madd (M N : matrix) : matrix := fun i j => M i j + N i j.
Definition msub (M N : matrix) : matrix := fun i j => M i j - N i j.
Definition mmul m (M N : matrix) : matrix := fun i j => sum m (fun l => M i l * N l j).
Definition mulv m (M : matrix) (v : vector) : vector := fun i => dot m (M i) v.

Definition symmetric m (M : matrix) :=
  forall i j, (i < m)%nat -> (j < m)%nat -> M i j = M j i.

Definition positive_definite m (M : matrix) :=
  forall v, ~ equal m v (fun _ => 0) -> 0 < dot m v (mulv m M v).

(** ‖M‖ ≤ d, for d ≥ 0: that is, |Mv|² ≤ d² |v|² for all v. *)
Definition norm_le m (M : matrix) (d : R) :=
  forall v, dot m (mulv m M v) (mulv m M v) <= d ^ 2 * dot m v v.

Definition nonsingular m (A : matrix) :=
  forall v, equal m (mulv m A v) (fun _ => 0) -> equal m v (fun _ => 0).

(** cond(A) ≤ r: the squared singular values lie in some [lo, hi] with hi ≤ r² lo. *)
Definition cond_le m (A : matrix) (r : R) :=
  exists lo hi, 0 < lo /\ hi <= r ^ 2 * lo /\
  forall v, lo * dot m v v <= dot m (mulv m A v) (mulv m A v) <= hi * dot m v v.
Definition cond_lt m (A : matrix) (r : R) := exists s, 0 <= s < r /\ cond_le m A s.

(** ** Cones *)

(** The cone spanned by the n columns of A, in dimension m; and a polar cone. *)
Definition cone m n (A : matrix) (y : vector) :=
  exists a, (forall j, (j < n)%nat -> 0 <= a j) /\ equal m y (mulv n A a).
Definition polar m (K : vector -> Prop) (w : vector) := forall y, K y -> dot m w y <= 0.

(** p is in K, and every other point of K is farther from z. *)
Definition is_projection m (K : vector -> Prop) (z p : vector) :=
  K p /\ forall y, K y -> dist2 m z y <= dist2 m z p -> equal m y p.

(** ** The equation and the method *)

(** (B - I) x⁺ + x = c. *)
Definition solves m (B : matrix) (c x : vector) :=
  equal m (vadd (mulv m (msub B Id) (pos x)) x) c.

(** ((B - I) diag(sgn(x⁺)) + I) y = c. *)
Definition step m (B : matrix) (c x y : vector) :=
  equal m (mulv m (madd (mmul m (msub B Id) (diag (sgn (pos x)))) Id) y) c.

Definition run m (B : matrix) (c : vector) (x : nat -> vector) :=
  forall k, step m B c (x k) (x (S k)).

Definition same_pattern m (x y : vector) := equal m (sgn (pos x)) (sgn (pos y)).

(** For the projection of z onto the cone of A, the method has B = AᵀA and c = Aᵀz. *)
Definition gram m (A : matrix) := mmul m (transpose A) A.
Definition rhs m (A : matrix) (z : vector) := mulv m (transpose A) z.
