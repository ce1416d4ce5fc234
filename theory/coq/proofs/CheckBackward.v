(** * The checker of backward errors

    The witness s holds the stretched coefficients d j * x j.  With y it gives the problem of
    [Backward.v], whose squared distances from A and z are rational. *)

From Coq Require Import List QArith Qreals.
From Simcone Require Export CheckVectors Backward.
Open Scope R_scope.

(** ** The checker

    For one column: [length] is its squared norm, w is its product with y, and [size] is ‖y‖². *)

Definition stretch (x s : rational) := if is_zero x then 1%Q else (s / x)%Q.

Definition tilt (x s w size : rational) :=
  if (at_most w 0 && is_zero s)%bool then 0%Q else (stretch x s * w / size)%Q.

(** The squared distance by which the column moves. *)
Definition column_move (x s length w size : rational) :=
  let d := stretch x s in let e := qsub d 1 in
  qadd (e * e * length) (qsub 2 d * w * tilt x s w size).

Definition check_columns m n A s y x (limit size : rational) :=
  all n (fun j =>
    let a := qcolumn m A j in let length := qdot m a a in
    at_most (column_move (entry x j) (entry s j) length (qdot m a y) size) (limit * length)).

(** z - z', where z' = As + (1 - ⟨As, y⟩ / ‖y‖²) y. *)
Definition point_move m n A z s y (size : rational) :=
  let q := qmulv m n A s in let share := qsub 1 (qdot m q y / size) in
  qvsub m (qvsub m z q) (table m (fun i => entry y i * share)%Q).

Definition check_backward m n A z stretched y x (bound : rational) :=
  let limit := (bound * bound)%Q in let size := qdot m y y in
  let change := point_move m n A z stretched y size in
  (is_nonnegative n x && is_nonnegative n stretched && at_most 0 bound
   && all n (fun j => implb (is_zero (entry x j)) (is_zero (entry stretched j)))
   && check_columns m n A stretched y x limit size
   && at_most (qdot m change change) (limit * qdot m z z))%bool.

(** ** One column *)

Section Column.

Variables x s w size : rational.
Hypothesis unused : Q2R x = 0 -> Q2R s = 0.
Hypothesis no_residual : Q2R size = 0 -> Q2R w = 0.

Let d := Q2R (stretch x s).
Let t := Q2R (tilt x s w size).

Lemma stretch_ok : d * Q2R x = Q2R s.
Proof.
  unfold d, stretch. destruct (is_zero_spec x) as [E|]; autorewrite with to_reals; [|now field].
  rewrite E, unused by easy. ring.
Qed.

Lemma stretch_nonneg : 0 <= Q2R x -> 0 <= Q2R s -> 0 <= d.
Proof.
  pose proof stretch_ok as D. unfold d, stretch in *.
  destruct (is_zero_spec x); [rewrite Q2R_integer; lra | nra].
Qed.

(** The column stays untilted, or becomes orthogonal to y. *)
Lemma tilt_cases : t = 0 /\ Q2R w <= 0 /\ Q2R s = 0 \/ t * Q2R size = d * Q2R w.
Proof.
  assert (Q : Q2R (stretch x s * w / size) * Q2R size = d * Q2R w).
  { autorewrite with to_reals. fold d.
    destruct (Req_dec (Q2R size) 0) as [E|]; [rewrite E, no_residual by easy; ring | now field]. }
  unfold t, tilt. destruct (at_most_spec w 0), (is_zero_spec s); auto.
  left. cbn [andb]. now rewrite Q2R_zero in *.
Qed.

Lemma tilt_slack : 0 <= Q2R x -> 0 <= Q2R s ->
  let slack := d * Q2R w - t * Q2R size in slack <= 0 /\ slack * Q2R x = 0.
Proof.
  intros X S. pose proof (stretch_nonneg X S). pose proof stretch_ok.
  destruct tilt_cases as [(-> & W & Z) | ->]; split; nra.
Qed.

Lemma tilt_pull : t * Q2R x = Q2R w * Q2R s / Q2R size.
Proof.
  unfold t, tilt, Rdiv. destruct (at_most w 0 && is_zero s)%bool eqn:E; autorewrite with to_reals.
  - apply andb_prop in E as [_ ->%is_zero_ok]. ring.
  - rewrite <- stretch_ok. unfold d, Rdiv. ring.
Qed.

Lemma column_move_ok length : Q2R (column_move x s length w size)
  = (d - 1) ^ 2 * Q2R length + 2 * (d - 1) * - t * Q2R w + (- t) ^ 2 * Q2R size.
Proof.
  unfold column_move. autorewrite with to_reals. fold d t.
  replace ((- t) ^ 2 * Q2R size) with (t * (t * Q2R size)) by ring.
  destruct tilt_cases as [[-> _] | ->]; ring.
Qed.

End Column.

(** ** Soundness *)

Lemma norm_le_multiple m u v b :
  0 <= b -> dot m u u <= b * b * dot m v v -> norm m u <= b * norm m v.
Proof.
  intros B H. unfold norm. rewrite <- (sqrt_square b B), <- sqrt_mult_alt by nra.
  now apply sqrt_le_1_alt.
Qed.

Lemma point_move_ok m n A z s y i : (i < m)%nat ->
  let q := mulv n (mat A) (vec s) in
  vec (point_move m n A z s y (qdot m y y)) i
  = vec z i - q i - (1 - dot m q (vec y) / dot m (vec y) (vec y)) * vec y i.
Proof.
  intros Hi q. unfold point_move. rewrite (qvsub_ok m _ _ (vsub (vec z) q) _) by
    (unfold q; auto with vectors). unfold vsub. rewrite table_ok by easy.
  autorewrite with to_reals.
  rewrite (qdot_ok m y y (vec y) (vec y)), (qdot_ok m _ y q (vec y))
    by (unfold q; auto with vectors).
  unfold vec. ring.
Qed.

Section Soundness.

Variables (m n : nat) (A : list (list rational)) (z s y x : list rational).
Hypothesis unused : forall j, (j < n)%nat -> vec x j = 0 -> vec s j = 0.

Let size := qdot m y y.
Let w j := qdot m (qcolumn m A j) y.
Let d j := Q2R (stretch (entry x j) (entry s j)).
Let t j := Q2R (tilt (entry x j) (entry s j) (w j) size).

Definition moved_matrix : matrix := fun i j => d j * mat A i j - t j * vec y i.
Definition moved_target := vadd (mulv n moved_matrix (vec x)) (vec y).

Lemma size_ok : Q2R size = dot m (vec y) (vec y).
Proof. now apply qdot_ok. Qed.

Lemma product_ok j : Q2R (w j) = dot m (column (mat A) j) (vec y).
Proof. apply qdot_ok; auto with vectors. Qed.

Lemma no_size_no_product j : Q2R size = 0 -> Q2R (w j) = 0.
Proof. rewrite size_ok, product_ok. intros. apply dot_zero, dot_definite. lra. Qed.

Lemma moved_is_solved : nonnegative n (vec x) -> nonnegative n (vec s) ->
  is_solution m n moved_matrix moved_target (vec x).
Proof.
  intros X S. apply (moved_solution m n (mat A) _ _ _ d t); try easy. intros j Hj.
  rewrite <- size_ok, <- product_ok.
  apply tilt_slack; [now apply unused | apply no_size_no_product | now apply X | now apply S].
Qed.

Lemma check_columns_ok limit j : check_columns m n A s y x limit size = true -> (j < n)%nat ->
  let a := column (mat A) j in dist2 m (column moved_matrix j) a <= Q2R limit * dot m a a.
Proof.
  intros H Hj a. apply (fun H => all_ok _ _ H j Hj), at_most_ok in H. fold (w j) in H.
  rewrite column_move_ok, Q2R_mult, size_ok, product_ok, (qdot_ok m _ _ a a) in H
    by (apply no_size_no_product || apply qcolumn_ok).
  unfold dist2. rewrite (dot_expand m (d j - 1) a (- t j) (vec y)); [easy|].
  intros i _. now apply moved_column.
Qed.

Lemma total_pull :
  dot n t (vec x) = dot m (mulv n (mat A) (vec s)) (vec y) / dot m (vec y) (vec y).
Proof.
  rewrite (dot_comm m), dot_transpose, <- size_ok. unfold Rdiv, dot. termwise j Hj.
  unfold t. rewrite (tilt_pull (entry x j)), product_ok; [easy | now apply unused].
Qed.

Lemma target_move_ok : let change := point_move m n A z s y size in
  Q2R (qdot m change change) = dist2 m moved_target (vec z).
Proof.
  intros change. rewrite (qdot_ok m _ _ (vec change) (vec change)) by easy.
  apply sum_ext. intros i Hi. unfold change, size, vsub, moved_target, vadd.
  rewrite point_move_ok, (moved_point n (mat A) moved_matrix _ (vec y) d t), total_pull by easy.
  rewrite (mulv_ext n _ (fun j => d j * vec x j) (vec s)); [ring|].
  intros j Hj. now apply stretch_ok, unused.
Qed.

End Soundness.

(** If the check succeeds, x solves a problem within the bound of A and z. *)
Theorem check_backward_sound m n A z stretched y x bound :
  check_backward m n A z stretched y x bound = true ->
  backward_error_le m n (mat A) (vec z) (vec x) (Q2R bound).
Proof.
  unfold check_backward. rewrite !Bool.andb_true_iff.
  intros [[[[[X%is_nonnegative_ok S%is_nonnegative_ok] B%at_most_ok] U] C] P%at_most_ok].
  rewrite Q2R_zero in B.
  assert (Unused : forall j, (j < n)%nat -> vec x j = 0 -> vec stretched j = 0).
  { intros j Hj E. apply is_zero_ok. generalize (all_ok _ _ U j Hj).
    now destruct (is_zero_spec (entry x j)). }
  exists (moved_matrix m A stretched y x), (moved_target m n A stretched y x).
  split; [now apply moved_is_solved | split].
  - apply norm_le_multiple; [easy|].
    now rewrite (target_move_ok m n A z _ y x), !Q2R_mult, (qdot_ok m z z (vec z) (vec z)) in P.
  - intros j Hj. apply norm_le_multiple; [easy|]. rewrite <- Q2R_mult.
    now apply (check_columns_ok m n).
Qed.
