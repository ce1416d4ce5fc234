(** * When the method always ends

    These results are simcone's own. *)

From Coq Require Import Reals.
From Simcone Require Export Definitions.

(** ** The threshold is π/4 *)

(** If ‖B - I‖ ≤ π/4, every run reaches a solution, within 2^m steps, and
    stays there.  B need not be symmetric. *)
Definition Termination :=
  forall m B c x, norm_le m (msub B Id) (PI / 4) -> run m B c x ->
  exists n, (n <= 2 ^ m)%nat /\ solves m B c (x n) /\
            forall k, (n <= k)%nat -> equal m (x k) (x n).

(** This is not vacuous: there is a run from every start. *)
Definition Runs_exist :=
  forall m B c start, norm_le m (msub B Id) (PI / 4) ->
  exists x, x O = start /\ run m B c x.

(** No larger constant will do, even for symmetric positive definite B. *)
Definition Sharpness :=
  forall d, PI / 4 < d ->
  exists m B c x, symmetric m B /\ positive_definite m B /\ norm_le m (msub B Id) d /\
                  run m B c x /\ forall k, ~ solves m B c (x k).

(** ** The threshold for the period k is 1/L(k) *)

Definition cot x := cos x / sin x.
Definition L k := 2 / INR k * cot (PI / (2 * INR k)).

(** Below it, a pattern that returns after k steps leads to a solution. *)
Definition No_cycle :=
  forall m B c x d a k, 0 <= d < 1 -> d * L k < 1 -> norm_le m (msub B Id) d ->
  run m B c x -> (0 < k)%nat -> same_pattern m (x a) (x (a + k)%nat) ->
  solves m B c (x (S a)).

(** Above it, there is a cycle through k different patterns in dimension 2k. *)
Definition Cycles :=
  forall k d, (2 <= k)%nat -> 0 < d < 1 -> 1 < d * L k -> let m := (k + k)%nat in
  exists B c x, symmetric m B /\ norm_le m (msub B Id) d /\ run m B c x /\
    (forall t, x (t + k)%nat = x t) /\
    (forall s t, (s < k)%nat -> (t < k)%nat -> same_pattern m (x s) (x t) -> s = t).

(** ** In terms of cond(A) *)

(** For every z and from every start, the method reaches the projection. *)
Definition always_ends m (A : matrix) :=
  forall z x, run m (gram m A) (rhs m A z) x ->
  exists n, solves m (gram m A) (rhs m A z) (x n) /\
            is_projection m (cone m m A) z (mulv m A (pos (x n))).

(** For some z and some start, it repeats for ever and finds no solution. *)
Definition can_cycle m (A : matrix) :=
  exists z x k, (2 <= k)%nat /\ run m (gram m A) (rhs m A z) x /\
    forall t, equal m (x (t + k)%nat) (x t) /\ ~ solves m (gram m A) (rhs m A z) (x t).

(** If cond(A)² ≤ (4 + π)/(4 - π), every run reaches the projection. *)
Definition Condition_number :=
  forall m A z x lo hi, 0 < lo -> hi / lo <= (4 + PI) / (4 - PI) ->
  (forall v, lo * dot m v v <= dot m (mulv m A v) (mulv m A v) <= hi * dot m v v) ->
  run m (gram m A) (rhs m A z) x ->
  exists n, solves m (gram m A) (rhs m A z) (x n) /\
            is_projection m (cone m m A) z (mulv m A (pos (x n))).

(** No larger bound on cond(A) will do. *)
Definition Sharp_condition_number :=
  forall r, sqrt ((4 + PI) / (4 - PI)) < r ->
  exists m A, nonsingular m A /\ cond_lt m A r /\ can_cycle m A.

(** ** Small dimensions *)

Definition No_cycle_in_the_plane :=
  forall m A, (m <= 2)%nat -> nonsingular m A -> always_ends m A.

(** For m = 3 the threshold is 3 + 2√2, and it is not attained. *)
Definition Termination_in_space :=
  forall A, cond_le 3 A (3 + 2 * sqrt 2) -> always_ends 3 A.

Definition Sharpness_in_space :=
  forall r, 3 + 2 * sqrt 2 < r ->
  exists A, nonsingular 3 A /\ cond_lt 3 A r /\ can_cycle 3 A.
