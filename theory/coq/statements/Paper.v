(** * The results of Ferreira and Németh *)

From Coq Require Import Reals.
From Simcone Require Export Definitions.

(** The polar of the cone of A is { w : Aᵀw ≤ 0 }. *)
Definition Polar_cone :=
  forall m n A w, polar m (cone m n A) w <->
                  forall j, (j < n)%nat -> mulv m (transpose A) w j <= 0.

(** A solution u gives Moreau's decomposition of z. *)
Definition Moreau :=
  forall m A z u, solves m (gram m A) (rhs m A z) u ->
  let p := mulv m A (pos u) in
  is_projection m (cone m m A) z p /\ is_projection m (polar m (cone m m A)) z (vsub z p).

Definition Unique_solution :=
  forall m A c, nonsingular m A ->
  exists u, solves m (gram m A) c u /\ forall v, solves m (gram m A) c v -> equal m v u.

(** The matrix of each step is nonsingular. *)
Definition Well_defined :=
  forall m A c x, nonsingular m A ->
  exists y, step m (gram m A) c x y /\ forall y', step m (gram m A) c x y' -> equal m y' y.

Definition Stopping_test :=
  forall m B c x y, step m B c x y -> same_pattern m x y -> solves m B c y.

(** Runs are bounded, and each accumulation point is the result of a step. *)
Definition Bounded :=
  forall m A c x, nonsingular m A -> run m (gram m A) c x ->
  (exists M, forall k, dot m (x k) (x k) <= M) /\
  forall y, (forall eps n, 0 < eps -> exists k, (n <= k)%nat /\ dist2 m (x k) y < eps) ->
            exists x', step m (gram m A) c x' y.

(** If ‖((B - I)G + I)⁻¹(B - I)‖ ≤ a for each diagonal G of zeros and ones, a step
    multiplies the error by at most a.  The paper has 2a. *)
Definition Contraction :=
  forall m B c u x y a,
  (forall g v w, step m B (mulv m (msub B Id) v) g w -> dot m w w <= a ^ 2 * dot m v v) ->
  solves m B c u -> step m B c x y -> dist2 m y u <= a ^ 2 * dist2 m x u.

(** If ‖B - I‖ ≤ b, a step multiplies the error by at most b/(1 - b).  The paper
    has 2b/(1 - b), and so needs b < 1/3 where b < 1/2 is enough. *)
Definition Linear_convergence :=
  forall m B c u x y b, 0 <= b < 1 -> norm_le m (msub B Id) b ->
  solves m B c u -> step m B c x y -> dist2 m y u <= (b / (1 - b)) ^ 2 * dist2 m x u.
