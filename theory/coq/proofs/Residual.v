(** * The bounds by distance and by residual

    In both, Ax is the projection of a point near z, and the projection is nonexpansive. *)

From Simcone Require Import Cholesky Projection.

Lemma error_by_shift m n A z x (shift : vector) b :
  optimal m n A (vsub (vsub z (mulv n A x)) shift) x -> norm m shift <= b ->
  error_between m n A z (mulv n A x) 0 b.
Proof.
  intros H Hb. destruct (projection_exists m n A z) as (y & _ & P).
  destruct (optimal_solution m n A (vsub z shift) x) as [_ P'].
  { revert H. apply optimal_ext. intros i _. unfold vsub. ring. }
  exists (mulv n A y). split; [easy|]. split; [apply norm_nonneg|].
  eapply Rle_trans; [apply (projection_nonexpansive _ _ _ _ _ _ _ P' P)|].
  rewrite norm_sub_comm, (norm_ext m _ shift); [easy|]. intros i _. unfold vsub. ring.
Qed.

Theorem distance_bound : Distance_bound.
Proof.
  intros m n A z x Hx. apply (error_by_shift _ _ _ _ _ (vsub z (mulv n A x))); [|lra].
  intros j Hj. specialize (Hx j Hj). rewrite dot_sub_r. repeat split; lra.
Qed.

(** ** A short vector with given slacks on independent columns *)

Section Independent.
Variables (m n : nat) (A : matrix) (S : nat -> bool) (sigma : R).
Let supported (v : vector) := forall j, (j < n)%nat -> S j = false -> v j = 0.
Hypothesis sigma_positive : 0 < sigma.
Hypothesis independent : forall v, supported v -> sigma * norm n v <= norm m (mulv n A v).

Let inside (v : vector) : vector := fun j => if S j then v j else 0.

Lemma inside_supported v : supported (inside v).
Proof. intros j _ E. unfold inside. now rewrite E. Qed.

(** The Gram matrix of the columns in S, filled up with the identity. *)
Let G : matrix := fun i => if S i then inside (gram m A i) else Id i.

Lemma padded_gram_mulv v i : (i < n)%nat ->
  mulv n G v i = if S i then dot m (column A i) (mulv n A (inside v)) else v i.
Proof.
  intros Hi. unfold mulv at 1, G. destruct (S i); [|now apply sum_Id].
  rewrite dot_transpose. apply sum_ext. intros j _. unfold inside. destruct (S j); [|ring].
  f_equal. apply (dot_comm m (column A i) (column A j)).
Qed.

Lemma padded_gram_definite : positive_definite n G.
Proof.
  intros v Hv. pose (y := mulv n A (inside v)). pose (rest := vsub v (inside v)).
  assert (E : dot n v (mulv n G v) = dot m y y + dot n rest rest).
  { unfold y at 2. rewrite (dot_transpose m n A). unfold dot. termwise j Hj.
    rewrite padded_gram_mulv by easy. fold y.
    change (mulv m (transpose A) y j) with (dot m (column A j) y).
    unfold rest, vsub, inside. destruct (S j); ring. }
  rewrite E. apply Rnot_le_lt. intros Z. apply Hv. intros j Hj.
  pose proof (dot_nonneg m y). pose proof (dot_nonneg n rest).
  pose proof (independent _ (inside_supported v)) as Bound.
  rewrite (norm_zero m) in Bound by (apply (dot_definite m y); lra).
  pose proof (norm_definite n (inside v) ltac:(nra) j Hj).
  pose proof (dot_definite n rest ltac:(lra) j Hj). unfold rest, vsub in *. lra.
Qed.

(** The vector is d = Av, and ‖d‖² = ⟨F, v⟩ ≤ ‖F‖ ‖d‖/σ. *)
Lemma prescribed_slacks F : supported F -> exists d, norm m d <= norm n F / sigma /\
  forall j, (j < n)%nat -> S j = true -> dot m (column A j) d = F j.
Proof.
  intros HF. destruct (definite_solve n G F padded_gram_definite) as [v Hv].
  pose (d := mulv n A (inside v)). exists d.
  assert (Slacks : forall j, (j < n)%nat -> S j = true -> dot m (column A j) d = F j).
  { intros j Hj In. now rewrite <- Hv, padded_gram_mulv, In. }
  split; [|easy]. assert (E : dot m d d = dot n F (inside v)).
  { unfold d at 2. rewrite dot_transpose. apply sum_ext. intros j Hj. unfold inside.
    destruct (S j) eqn:In; [now rewrite <- Slacks | ring]. }
  assert (0 <= norm n F / sigma).
  { apply Rmult_le_pos; [apply norm_nonneg | now apply Rlt_le, Rinv_0_lt_compat]. }
  apply norm_le_of_square; [easy|]. rewrite E. eapply Rle_trans; [apply cauchy_schwarz|].
  replace (norm n F * _) with (norm n F / sigma * (sigma * norm n (inside v))) by (field; lra).
  now apply Rmult_le_compat_l, independent, inside_supported.
Qed.

End Independent.

Lemma orthogonal_to_span m n A r a u : equal m a (mulv n A u) ->
  (forall j, (j < n)%nat -> u j = 0 \/ dot m (column A j) r = 0) -> dot m a r = 0.
Proof.
  intros E H. rewrite dot_comm, (dot_ext m r r a (mulv n A u)), dot_transpose by easy.
  apply sum_zero. intros j Hj. change (dot m (column A j) r * u j = 0).
  destruct (H j Hj) as [-> | ->]; ring.
Qed.

(** Move z by the d that takes F out of the slacks in S.  No other slack moves by more than ‖d‖. *)
Theorem residual_bound : Residual_bound.
Proof.
  intros m n A z x S sigma w F rho in_span Hx Hsigma Short Independent Outside.
  destruct (prescribed_slacks m n A S sigma Hsigma Independent F) as (d & Hd & Slacks).
  { intros j _ Out. unfold F. now rewrite Out. }
  fold rho in Hd. apply (error_by_shift _ _ _ _ _ d); [|easy].
  set (r := vsub (vsub z (mulv n A x)) d).
  assert (Moved : forall j, dot m (column A j) r = w j - dot m (column A j) d).
  { intros j. apply dot_sub_r. }
  assert (Face : forall j, (j < n)%nat -> x j = 0 \/ dot m (column A j) r = 0).
  { intros j Hj. destruct (S j) eqn:In; [|left; now apply Outside].
    rewrite Moved, Slacks by easy. unfold F. rewrite In. specialize (Hx j Hj). signs. }
  intros j Hj. split; [now apply Hx|]. split; [|destruct (Face j Hj) as [-> | ->]; ring].
  destruct (S j) eqn:In.
  { rewrite Moved, Slacks by easy. unfold F. rewrite In. signs. }
  destruct (Outside j Hj In) as [_ [Negative | (u & Hu & E)]].
  - rewrite Moved. pose proof (cauchy_schwarz_abs m (column A j) d) as CS.
    rewrite <- Rabs_Ropp in CS. apply (Rle_trans _ _ _ (Rle_abs _)) in CS.
    specialize (Short j Hj). pose proof (norm_nonneg m d). nra.
  - right. apply (orthogonal_to_span m n A r _ u E). intros l Hl. destruct (Face l Hl); auto.
Qed.
