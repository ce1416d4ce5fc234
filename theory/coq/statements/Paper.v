(** * The results of Ferreira and Németh, in the order of their paper

    Where the paper assumes ‖M‖ < a, the statements here assume only ‖M‖ ≤ a. *)

From Coq Require Import Reals.
From Simcone Require Export Definitions.
From Simcone Require Import Threshold.

(** ** Preliminaries *)

(** N = M⁻¹. *)
Definition are_inverse m (M N : matrix) :=
  forall i j, (i < m)%nat -> (j < m)%nat -> mmul m M N i j = Id i j /\ mmul m N M i j = Id i j.

Definition Inverses_exist :=
  forall m A, nonsingular m A ->
  (exists N, are_inverse m A N) /\ (exists N, are_inverse m (transpose A) N).

(** Lemma 1. *)
Definition Banach_lemma :=
  forall m E e, 0 <= e < 1 -> norm_le m E e ->
  exists N, are_inverse m (msub E Id) N /\ norm_le m N (1 / (1 - e)).

(** ** Moreau's decomposition *)

(** Theorem 1, for any two mutually polar cones. *)
Definition Moreau_theorem :=
  forall m (K K' : vector -> Prop) z x y,
  (forall v, K v <-> polar m K' v) -> (forall v, K' v <-> polar m K v) ->
  (equal m z (vadd x y) /\ K x /\ K' y /\ dot m x y = 0
   <-> is_projection m K z x /\ is_projection m K' z y).

(** It applies to the cone of any matrix and its polar. *)
Definition Mutually_polar :=
  forall m n A v, cone m n A v <-> polar m (polar m (cone m n A)) v.

(** The polar of the cone of A is { w : Aᵀw ≤ 0 }. *)
Definition Polar_cone :=
  forall m n A w, polar m (cone m n A) w <->
                  forall j, (j < n)%nat -> mulv m (transpose A) w j <= 0.

(** Lemma 2: it is the cone of -N, for N = (Aᵀ)⁻¹. *)
Definition Polar_generators :=
  forall m A N w, are_inverse m (transpose A) N ->
  (polar m (cone m m A) w <-> cone m m (fun i j => - N i j) w).

(** Lemma 3: z = Ax⁺ - Nx⁻ for exactly one x, and these two parts are the projections. *)
Definition Unique_decomposition :=
  forall m A N z, are_inverse m (transpose A) N ->
  let p x := mulv m A (pos x) in
  let q x i := - mulv m N (pos (fun j => - x j)) i in
  let splits x := equal m z (vadd (p x) (q x)) in
  (exists x, splits x /\ forall x', splits x' -> equal m x' x) /\
  forall x, splits x <-> is_projection m (cone m m A) z (p x) /\
                         is_projection m (polar m (cone m m A)) z (q x).

(** Lemma 4 is the next two: the equation has exactly one solution u, and Au⁺ is the projection. *)
Definition Unique_solution :=
  forall m A c, nonsingular m A ->
  exists u, solves m (gram m A) c u /\ forall v, solves m (gram m A) c v -> equal m v u.

(** A solution u gives Moreau's decomposition of z. *)
Definition Moreau :=
  forall m A z u, solves m (gram m A) (rhs m A z) u ->
  let p := mulv m A (pos u) in
  is_projection m (cone m m A) z p /\ is_projection m (polar m (cone m m A)) z (vsub z p).

(** ** The semi-smooth Newton method *)

(** (B - I)G + I for G = diag(sgn(x⁺)), which can be any diagonal matrix of zeros and ones. *)
Definition matrix_of_step m (B : matrix) (x : vector) :=
  madd (mmul m (msub B Id) (diag (sgn (pos x)))) Id.

(** Lemma 5 is the next two. *)
Definition Nonsingular_steps :=
  forall m A x, nonsingular m A -> nonsingular m (matrix_of_step m (gram m A) x).

(** Each step has exactly one result. *)
Definition Well_defined :=
  forall m A c x, nonsingular m A ->
  exists y, step m (gram m A) c x y /\ forall y', step m (gram m A) c x y' -> equal m y' y.

(** Proposition 1.  By [Moreau], Ay⁺ is then the projection. *)
Definition Stopping_test :=
  forall m B c x y, step m B c x y -> same_pattern m x y -> solves m B c y.

(** Proposition 2: runs are bounded, and each accumulation point is the result of a step. *)
Definition Bounded :=
  forall m A c x, nonsingular m A -> run m (gram m A) c x ->
  (exists M, forall k, dot m (x k) (x k) <= M) /\
  forall y, (forall eps n, 0 < eps -> exists k, (n <= k)%nat /\ dist2 m (x k) y < eps) ->
            exists x', step m (gram m A) c x' y.

(** Not in the paper: a step gives ‖y‖² ≤ (‖A⁻¹‖² + ‖A‖²)‖z‖².  Take lo = 1/‖A⁻¹‖², hi = ‖A‖². *)
Definition Iterate_bound :=
  forall m A z x y lo hi, 0 < lo <= hi ->
  (forall v, lo * dot m v v <= dot m (mulv m A v) (mulv m A v) <= hi * dot m v v) ->
  step m (gram m A) (rhs m A z) x y -> dot m y y <= (1 / lo + hi) * dot m z z.

(** Every run tends to the solution u at this linear rate, and Au⁺ is the projection. *)
Definition converges_at_rate m (A : matrix) (z : vector) (rate : R) :=
  rate < 1 /\
  exists u, solves m (gram m A) (rhs m A z) u /\
    is_projection m (cone m m A) z (mulv m A (pos u)) /\
    forall x, run m (gram m A) (rhs m A z) x ->
      let error k := norm m (vsub (x k) u) in
      (forall k, error (S k) <= rate * error k) /\ Un_cv error 0.

(** Lemma 6. *)
Definition Contraction_lemma :=
  forall m A z a, nonsingular m A -> 0 < a < 1 / 2 ->
  (forall x N, are_inverse m (matrix_of_step m (gram m A) x) N ->
               norm_le m (mmul m N (msub (gram m A) Id)) a) ->
  converges_at_rate m A z (2 * a).

(** Theorem 2, with the rate from its proof. *)
Definition One_third_theorem :=
  forall m A z b, 0 < b < 1 / 3 -> norm_le m (msub (gram m A) Id) b ->
  converges_at_rate m A z (2 * (b / (1 - b))).

(** ** Beyond the paper *)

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

Definition Wider_theorem := forall m A, cond_lt m A (1 + sqrt 2) -> always_ends m A.

(** Its rate.  If AᵀA has its eigenvalues in [1/r, r], a step multiplies the part of u
    whose signs the iterate has wrong by at most (r - 1/r)/2. *)
Definition Wider_rate :=
  forall m A c u x y r, 1 <= r ->
  (forall v, 1 / r * dot m v v <= dot m (mulv m A v) (mulv m A v) <= r * dot m v v) ->
  solves m (gram m A) c u -> step m (gram m A) c x y ->
  let wrong (x : vector) i := if Rlt_dec 0 (x i) then Rmax (- u i) 0 else Rmax (u i) 0 in
  norm m (wrong y) <= (r - 1 / r) / 2 * norm m (wrong x).
