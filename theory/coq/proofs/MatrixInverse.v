(** * Inverse matrices, and Banach's lemma *)

From Simcone Require Export Cones.

Lemma are_inverse_sym m M N : are_inverse m M N -> are_inverse m N M.
Proof. intros H i j Hi Hj. split; now apply H. Qed.

Lemma are_inverse_transpose m M N :
  are_inverse m M N -> are_inverse m (transpose M) (transpose N).
Proof.
  intros H i j Hi Hj. destruct (H j i Hj Hi) as [MN NM]. rewrite Id_sym.
  split; [rewrite <- NM | rewrite <- MN]; apply sum_ext; intros; apply Rmult_comm.
Qed.

Lemma inverse_cancels m M N v : are_inverse m M N -> equal m (mulv m M (mulv m N v)) v.
Proof.
  intros H i Hi. rewrite <- mulv_mmul, <- (mulv_Id m v i Hi).
  apply dot_ext; [|easy]. intros j Hj. now apply H.
Qed.

Lemma inverse_solves m M N v w :
  are_inverse m M N -> equal m (mulv m M v) w -> equal m (mulv m N w) v.
Proof.
  intros H%are_inverse_sym E i Hi.
  rewrite <- (mulv_ext m N _ _ i E). now apply inverse_cancels.
Qed.

Lemma invertible_nonsingular m M N : are_inverse m M N -> nonsingular m M.
Proof. intros H v Z i Hi. rewrite <- (inverse_solves m M N v _ H Z i Hi). now apply dot_zero. Qed.

(** ** A nonsingular matrix has an inverse *)

Lemma definite_system m B c : positive_definite m B -> { y | equal m (mulv m B y) c }.
Proof.
  intros PD. apply linear_solve. intros r v Hr Z.
  apply (definite_zero r B v (leading_definite m B PD r Hr)). now apply Req_le, dot_zero.
Qed.

(** If AᵀN = I for N = AY, then I - NAᵀ is an orthogonal projector of trace 0, so it is 0. *)
Lemma right_inverse_is_left m A Y : let N := mmul m A Y in
  (forall i j, (i < m)%nat -> (j < m)%nat -> mmul m (transpose A) N i j = Id i j) ->
  are_inverse m (transpose A) N.
Proof.
  intros N Right. pose (q j := vsub (Id j) (mulv m N (A j))).
  assert (Kernel : forall j, (j < m)%nat -> equal m (mulv m (transpose A) (q j)) (fun _ => 0)).
  { intros j Hj i Hi. unfold q. rewrite mulv_sub, <- mulv_mmul. apply Rminus_diag_eq.
    transitivity (A j i); [unfold mulv; rewrite dot_comm; now apply (sum_Id m j)|].
    rewrite <- (mulv_Id m (A j) i Hi). apply dot_ext; [|easy]. intros l Hl. now rewrite Right. }
  assert (Diagonal : forall j, (j < m)%nat -> dot m (q j) (q j) = q j j).
  { intros j Hj. rewrite (dot_lin m (q j) 1 (Id j) (-1) (mulv m A (mulv m Y (A j)))).
    - rewrite dot_adjoint, (dot_comm m (mulv _ _ _)), (dot_zero m _ _ (Kernel j Hj)), dot_comm.
      unfold dot. rewrite sum_Id by easy. ring.
    - intros i _. unfold q, vsub, N. rewrite mulv_mmul. ring. }
  assert (Trace : sum m (fun j => dot m (q j) (q j)) = 0).
  { rewrite (sum_ext _ _ _ Diagonal). unfold q, vsub, mulv, dot.
    rewrite <- sum_sub, sum_swap. apply Rminus_diag_eq, sum_ext. intros i Hi.
    rewrite <- Right by easy. apply sum_ext. intros. apply Rmult_comm. }
  intros i j Hi Hj. split; [now apply Right|].
  rewrite Id_sym. symmetry. apply Rminus_diag_uniq, (dot_definite m (q j)); [|easy].
  rewrite <- Trace. apply (term_le_sum m (fun j => dot m (q j) (q j))); auto using dot_nonneg.
Qed.

(** (Aᵀ)⁻¹ = A(AᵀA)⁻¹. *)
Theorem inverses_exist : Inverses_exist.
Proof.
  intros m A PD%gram_definite.
  pose (solved j := definite_system m _ (column Id j) PD). pose (Y i j := proj1_sig (solved j) i).
  assert (H : are_inverse m (transpose A) (mmul m A Y)).
  { apply right_inverse_is_left. intros i j Hi Hj.
    etransitivity; [symmetry; apply (mulv_mmul m (transpose A) A (column Y j))|].
    now apply (proj2_sig (solved j)). }
  split; eexists; [apply (are_inverse_transpose _ _ _ H) | apply H].
Qed.

(** ** Banach's lemma *)

Lemma form_le_norm m E e v : 0 <= e -> norm_le m E e -> dot m v (mulv m E v) <= e * dot m v v.
Proof.
  intros He N. specialize (N v). destruct He as [He | <-].
  - pose proof (dot_nonneg m (fun i => e * v i + -1 * mulv m E v i)) as Square.
    rewrite (dot_expand m e v (-1) (mulv m E v)) in Square by easy.
    apply Rmult_le_reg_l with e; lra.
  - rewrite dot_zero; [lra | apply dot_definite; lra].
Qed.

(** (1 - e)‖w‖ ≤ ‖(E - I)w‖. *)
Lemma shifted_lower_bound m E e w v : 0 <= e < 1 -> norm_le m E e ->
  equal m (mulv m (msub E Id) w) v -> (1 - e) ^ 2 * dot m w w <= dot m v v.
Proof.
  intros He N Ev. pose proof (form_le_norm m E e w (proj1 He) N) as Form.
  rewrite (dot_lin m w 1 w 1 v) in Form by (intros; rewrite <- Ev, mulv_sub_Id by easy; ring).
  pose proof (dot_nonneg m (fun i => (1 - e) * w i + 1 * v i)) as Square.
  rewrite (dot_expand m (1 - e) w 1 v) in Square by easy. nra.
Qed.

Theorem banach_lemma : Banach_lemma.
Proof.
  intros m E e He NE. assert (P : 0 < (1 - e) ^ 2) by nra.
  destruct (inverses_exist m (msub E Id)) as [[N Inv] _].
  { intros w Z%(shifted_lower_bound m E e w _ He NE). apply dot_definite.
    rewrite (dot_zero m _ (fun _ => 0)) in Z by easy. nra. }
  exists N. split; [easy|]. intros v. apply (Rmult_le_reg_l _ _ _ P).
  replace (_ * (_ * dot m v v)) with (dot m v v) by (field; lra).
  now apply (shifted_lower_bound m E), inverse_cancels.
Qed.
