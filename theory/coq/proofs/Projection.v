(** * The projection onto a cone exists, is unique and is nonexpansive

    A has m rows and n columns, and any rank. *)

From Simcone Require Export Cones Bounds Norms.

(** Moreau's conditions on the coefficients x and the residual r.  The slack of column j,
    [dot m (column A j) r], is [mulv m (transpose A) r j] by definition. *)
Definition optimal m n (A : matrix) (r x : vector) := forall j, (j < n)%nat ->
  0 <= x j /\ dot m (column A j) r <= 0 /\ dot m (column A j) r * x j = 0.

Lemma optimal_solution m n A z x :
  optimal m n A (vsub z (mulv n A x)) x -> is_solution m n A z x.
Proof. intros H. split; [intros j Hj; now apply H | now apply moreau_conditions]. Qed.

Lemma optimal_ext m n A r r' x :
  equal m r' r -> optimal m n A r x -> optimal m n A r' x.
Proof. intros E H j Hj. rewrite (dot_ext m _ (column A j) r' r) by easy. now apply H. Qed.

Lemma optimal_monotone m n A r x r' x' :
  optimal m n A r x -> optimal m n A r' x' ->
  0 <= dot m (vsub r r') (mulv n A (vsub x x')).
Proof.
  intros H H'. rewrite dot_transpose. apply sum_nonneg. intros j Hj.
  destruct (H j Hj) as (? & ? & ?), (H' j Hj) as (? & ? & ?).
  rewrite mulv_sub. unfold mulv, vsub. change (transpose A j) with (column A j). nra.
Qed.

(** ** Existence, by induction on the columns *)

Section Last_column.
Variables (m n : nat) (A : matrix) (z : vector).
Let a := column A n.
Let residual (x : vector) t : vector := fun i => z i - mulv n A x i - t * a i.

Lemma append_coefficient x t : optimal m n A (residual x t) x ->
  0 <= t -> dot m a (residual x t) <= 0 -> dot m a (residual x t) * t = 0 ->
  exists y, optimal m (S n) A (vsub z (mulv (S n) A y)) y.
Proof.
  intros H Ht Slack Orth. pose (y j := if Nat.eq_dec j n then t else x j).
  exists y. apply (optimal_ext _ _ _ (residual x t)).
  - intros i _. change (z i - (mulv n A y i + a i * y n) = residual x t i).
    rewrite (mulv_ext n A y x); unfold residual, y.
    + destruct Nat.eq_dec; [ring | easy].
    + intros j Hj. destruct Nat.eq_dec; [lia | easy].
  - intros j Hj. unfold y. destruct Nat.eq_dec as [->|]; [easy | apply H; lia].
Qed.

Hypothesis IH : forall A z, exists x, optimal m n A (vsub z (mulv n A x)) x.

(** If the last coefficient may have either sign, project its column out of z and the others. *)
Lemma free_coefficient : dot m a a <> 0 ->
  exists x t, optimal m n A (residual x t) x /\ dot m a (residual x t) = 0.
Proof.
  intros Ha. pose (part v := dot m a v / dot m a a).
  pose (A' i j := A i j - part (column A j) * a i). pose (z' i := z i - part z * a i).
  destruct (IH A' z') as [x H]. pose (t := part z - part (mulv n A x)). exists x, t.
  assert (Orth : dot m a (residual x t) = 0).
  { rewrite (dot_lin m a 1 (vsub z (mulv n A x)) (- t) a), dot_sub_r
      by (intros; unfold residual, vsub; ring).
    unfold t, part. now field. }
  split; [|easy]. apply (optimal_ext _ _ _ _ (residual x t)) in H.
  - intros j Hj. replace (dot m (column A j) _) with (dot m (column A' j) (residual x t)); auto.
    rewrite !(dot_comm m _ (residual x t)) in *.
    rewrite (dot_lin m _ 1 (column A j) (- part (column A j)) a), Orth;
      intros; unfold A', column; ring.
  - intros i _. enough (E : mulv n A' x i = mulv n A x i - part (mulv n A x) * a i).
    { unfold vsub, residual, z', t. rewrite E. ring. }
    unfold part, Rdiv. rewrite dot_transpose. unfold mulv at 1 2, dot at 1 2 3. termwise j Hj.
    unfold A', part, mulv. rewrite (dot_comm m a (column A j)).
    change (transpose A j) with (column A j). unfold Rdiv. ring.
Qed.

(** Solve without the last column.  If its slack is then positive, free its coefficient:
    by monotonicity, that comes out nonnegative. *)
Lemma add_column : exists y, optimal m (S n) A (vsub z (mulv (S n) A y)) y.
Proof.
  destruct (IH A z) as [x H]. set (r := residual x 0).
  apply (optimal_ext _ _ _ _ r) in H; [|intros i _; unfold r, residual, vsub; ring].
  destruct (Rle_lt_dec (dot m a r) 0) as [|Slack].
  { apply (append_coefficient x 0); fold r; easy || lra. }
  destruct free_coefficient as (x' & t & H' & Orth).
  { intros Z. rewrite dot_comm, dot_zero in Slack; [lra | apply dot_definite; lra]. }
  apply (append_coefficient x' t); try easy; rewrite ?Orth; try lra.
  pose proof (optimal_monotone _ _ _ _ _ _ _ H H') as Mono.
  set (d := vsub r (residual x' t)) in *. pose proof (dot_nonneg m d).
  rewrite (dot_lin m d (-1) d t a), (dot_comm m d a) in Mono
    by (intros; rewrite mulv_sub; unfold d, r, vsub, residual; ring).
  unfold d at 3 in Mono. rewrite dot_sub_r, Orth in Mono. nra.
Qed.

End Last_column.

Lemma optimal_exists m n : forall A z,
  exists x, optimal m n A (vsub z (mulv n A x)) x.
Proof. induction n; intros A z; [now exists z | now apply add_column]. Qed.

Theorem projection_exists : Projection_exists.
Proof.
  intros m n A z. destruct (optimal_exists m n A z) as [x H].
  exists x. now apply optimal_solution.
Qed.

(** ** What holds of every projection *)

Lemma projection_unique m K z p q : is_projection m K z p -> is_projection m K z q -> equal m p q.
Proof.
  intros [Kp Hp] [Kq Hq]. destruct (Rle_dec (dist2 m z p) (dist2 m z q)); [now apply Hq|].
  intros i Hi. symmetry. apply Hp; easy || lra.
Qed.

Lemma projection_coefficients m n A z p : is_projection m (cone m n A) z p ->
  exists x, equal m p (mulv n A x) /\ optimal m n A (vsub z p) x.
Proof.
  intros P. destruct (optimal_exists m n A z) as [x H]. exists x.
  assert (E : equal m p (mulv n A x)).
  { now apply (projection_unique _ _ _ _ _ P), optimal_solution. }
  split; [easy|]. revert H. apply optimal_ext. intros i Hi. unfold vsub. now rewrite E.
Qed.

(** Moreau's conditions are necessary. *)
Lemma projection_moreau m n A z p : is_projection m (cone m n A) z p ->
  polar m (cone m n A) (vsub z p) /\ dot m (vsub z p) p = 0.
Proof.
  intros (x & E & H)%projection_coefficients. split; [apply polar_cone, H|].
  rewrite (dot_ext m _ (vsub z p) p (mulv n A x)), dot_transpose by easy. apply sum_zero, H.
Qed.

Lemma projection_nonexpansive m n A z z' p p' :
  is_projection m (cone m n A) z p -> is_projection m (cone m n A) z' p' ->
  norm m (vsub p p') <= norm m (vsub z z').
Proof.
  intros P P'. destruct (projection_moreau _ _ _ _ _ P) as [Polar Orth].
  destruct (projection_moreau _ _ _ _ _ P') as [Polar' Orth'].
  specialize (Polar p' (proj1 P')). specialize (Polar' p (proj1 P)).
  apply norm_le_of_square; [apply norm_nonneg|]. eapply Rle_trans; [|apply cauchy_schwarz].
  rewrite !dot_sub_l, !dot_sub_r in *. lra.
Qed.
