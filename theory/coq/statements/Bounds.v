(** * The inequalities behind "verified", "stable" and the certificates

    They are about real numbers: no rounding error is modelled.  A has m rows
    and n columns, and any rank. *)

From Coq Require Import Reals.
From Simcone Require Export Definitions.

(** Ax is the projection of z, with coefficients x ≥ 0. *)
Definition is_solution m n (A : matrix) (z x : vector) :=
  nonnegative n x /\ is_projection m (cone m n A) z (mulv n A x).

(** The projection p exists, and lower ≤ ‖c - p‖ ≤ upper. *)
Definition error_between m n (A : matrix) (z c : vector) (lower upper : R) :=
  exists p, is_projection m (cone m n A) z p /\ lower <= norm m (vsub c p) <= upper.

(** x is a solution once each column of A, and z, has moved by at most b times its length. *)
Definition backward_error_le m n (A : matrix) (z x : vector) (b : R) :=
  exists A' z', is_solution m n A' z' x /\ norm m (vsub z' z) <= b * norm m z /\
    forall j, (j < n)%nat -> norm m (vsub (column A' j) (column A j)) <= b * norm m (column A j).

Definition Projection_exists := forall m n A z, exists x, is_solution m n A z x.

Definition Distance_bound :=
  forall m n A z x, nonnegative n x ->
  error_between m n A z (mulv n A x) 0 (norm m (vsub z (mulv n A x))).

(** The columns have length at most 1, and S holds the face of x.  The columns in S have no
    singular value below sigma.  Each other one has a slack below -rho, or lies in the span of
    the face.  F holds the slacks in S that are not those of a solution. *)
Definition Residual_bound :=
  forall m n A z x (S : nat -> bool) sigma,
  let w := mulv m (transpose A) (vsub z (mulv n A x)) in
  let F j := if S j then (if Rlt_dec 0 (x j) then w j else Rmax (w j) 0) else 0 in
  let rho := norm n F / sigma in
  let in_span_of_face a :=
    exists u, (forall j, (j < n)%nat -> x j = 0 -> u j = 0) /\ equal m a (mulv n A u) in
  nonnegative n x -> 0 < sigma ->
  (forall j, (j < n)%nat -> norm m (column A j) <= 1) ->
  (forall v, (forall j, (j < n)%nat -> S j = false -> v j = 0) ->
             sigma * norm n v <= norm m (mulv n A v)) ->
  (forall j, (j < n)%nat -> S j = false ->
             x j = 0 /\ (w j + rho < 0 \/ in_span_of_face (column A j))) ->
  error_between m n A z (mulv n A x) 0 rho.

(** For q in the cone and y in its polar, ‖q - p‖² ≤ ‖z - q - y‖² - 2⟨y, q⟩. *)
Definition Duality_gap :=
  forall m n A z p q y, is_projection m (cone m n A) z p ->
  cone m n A q -> polar m (cone m n A) y ->
  dist2 m q p <= dist2 m (vsub z q) y - 2 * dot m y q.

(** Any y and any factors d make x the solution of a problem (A', z') at these distances. *)
Definition Backward_witness :=
  forall m n A z x y d, nonnegative n x -> 0 < norm m y ->
  let slack j := d j * dot m (column A j) y in
  let v j := if Rlt_dec 0 (x j) then slack j else Rmax (slack j) 0 in
  let A' i j := d j * A i j - v j * y i / dot m y y in
  let z' := vadd (mulv n A' x) y in
  is_solution m n A' z' x /\
  (forall j, (j < n)%nat -> norm m (vsub (column A' j) (column A j))
                            <= Rabs (d j - 1) * norm m (column A j) + Rabs (v j) / norm m y) /\
  norm m (vsub z' z) <= norm m (vsub (vsub z (mulv n A (fun j => d j * x j))) y)
                        + sum n (fun j => x j * Rabs (v j)) / norm m y.
