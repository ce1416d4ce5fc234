(** * The solves of damped Newton: they exist, and tend to the one of least norm *)

From Coq Require Import Classical.
From Simcone Require Export Damped Projection MatrixInverse NearZero.

(** Least squares is the projection onto the cone of the columns and their negatives. *)
Lemma least_squares m n M b :
  exists y, forall j, (j < n)%nat -> slack m n M b y j = 0.
Proof.
  pose (N i j := if Compare_dec.lt_dec j n then M i j else - M i (j - n)%nat).
  assert (L : forall i j, (j < n)%nat -> N i j = M i j /\ N i (n + j)%nat = - M i j).
  { intros i j Hj. unfold N. do 2 destruct Compare_dec.lt_dec; try lia.
    now replace (n + j - n)%nat with j by lia. }
  destruct (optimal_exists m (n + n) N b) as [x H]. pose (y j := x j - x (n + j)%nat).
  exists y. intros j Hj. apply (optimal_ext _ _ _ _ (vsub b (mulv n M y))) in H.
  - destruct (H j ltac:(lia)) as (_ & Plus & _), (H (n + j)%nat ltac:(lia)) as (_ & Minus & _).
    rewrite dot_comm, (dot_lin _ _ 1 (column M j) 0 b), dot_comm in Plus
      by (intros i _; unfold column; destruct (L i j Hj); lra).
    rewrite dot_comm, (dot_lin _ _ (-1) (column M j) 0 b), dot_comm in Minus
      by (intros i _; unfold column; destruct (L i j Hj); lra).
    change (dot m (column M j) (vsub b (mulv n M y)) = 0). lra.
  - intros i _. unfold vsub, mulv, dot. f_equal. rewrite sum_split. termwise k Hk.
    destruct (L i k Hk) as [-> ->]. unfold y. ring.
Qed.

Lemma dot_square_le m u v : dot m u v * dot m u v <= dot m u u * dot m v v.
Proof.
  pose proof (cauchy_schwarz_abs m u v) as H. rewrite <- (norm_square m u), <- (norm_square m v).
  revert H. unfold Rabs. destruct Rcase_abs; nra.
Qed.

Lemma matrix_bounded m n M :
  exists F, 0 < F /\ forall d, dot n (mulv m M d) (mulv m M d) <= F * dot m d d.
Proof.
  pose (F := sum n (fun i => dot m (M i) (M i))).
  assert (0 <= F) by (apply sum_nonneg; intros; apply dot_nonneg).
  exists (F + 1). split; [lra|]. intros d. pose proof (dot_nonneg m d).
  enough (dot n (mulv m M d) (mulv m M d) <= F * dot m d d) by lra.
  unfold F. rewrite sum_mul_r. apply sum_le. intros. apply dot_square_le.
Qed.

Section Solves.
Variables (m n : nat) (A : matrix) (z : vector).
Notation slack := (slack m n A z).
Notation ridge_step := (ridge_step m n A z).
Notation least_step := (least_step m n A z).
Notation none_wrong := (none_wrong m n A z).

Lemma slack_sub v w i :
  slack v i - slack w i = mulv m (transpose A) (mulv n A (vsub w v)) i.
Proof.
  unfold Damped.slack. rewrite <- mulv_sub. apply mulv_ext. intros k _.
  rewrite mulv_sub. unfold vsub. ring.
Qed.

Lemma slack_ext v w i : equal n v w -> slack v i = slack w i.
Proof. intros E. apply mulv_ext. intros k _. unfold vsub. f_equal. now apply mulv_ext. Qed.

Lemma slack_bounded : exists F, 0 < F /\ forall v w,
  dot n (vsub (slack v) (slack w)) (vsub (slack v) (slack w))
  <= F * dot m (mulv n A (vsub w v)) (mulv n A (vsub w v)).
Proof.
  destruct (matrix_bounded m n (transpose A)) as (F & HF & H). exists F. split; [easy|].
  intros v w. eapply Rle_trans; [|apply H]. right. apply dot_ext; intros i _; apply slack_sub.
Qed.

(** ** Only the pattern matters *)

Lemma same_sides x y i : same_pattern n x y -> (i < n)%nat ->
  0 < x i /\ 0 < y i \/ x i <= 0 /\ y i <= 0.
Proof.
  intros E Hi. specialize (E i Hi). destruct (pattern_cases x i), (pattern_cases y i); lra.
Qed.

Lemma ridge_pattern x y l w : same_pattern n x y -> ridge_step y l w -> ridge_step x l w.
Proof. intros E H i Hi. specialize (H i Hi). pose proof (same_sides x y i E Hi). lra. Qed.

Lemma none_wrong_ext x y v w :
  same_pattern n x y -> equal n v w -> none_wrong x v <-> none_wrong y w.
Proof.
  intros E Ev. split; intros H i Hi; specialize (H i Hi); pose proof (same_sides x y i E Hi);
    pose proof (slack_ext v w i Ev); specialize (Ev i Hi); lra.
Qed.

Lemma wrong_index x w : ~ none_wrong x w ->
  exists i, (i < n)%nat /\ (0 < x i /\ w i < 0 \/ x i <= 0 /\ 0 < slack w i).
Proof.
  intros [i [Hi H]%imply_to_and]%not_all_ex_not. exists i. split; [easy|]. lra.
Qed.

(** ** Two solves on one pattern *)

Lemma ridge_difference x l w l' w' : ridge_step x l w -> ridge_step x l' w' ->
  let e := vsub w w' in
  dot m (mulv n A e) (mulv n A e) + l * dot n e e = (l' - l) * dot n w' e.
Proof.
  intros H H' e. rewrite dot_transpose. unfold dot. termwise i Hi. unfold e.
  rewrite <- slack_sub. unfold vsub. destruct (H i Hi) as [a b], (H' i Hi) as [a' b'].
  destruct (Rlt_le_dec 0 (x i)); [rewrite a, a' by easy | rewrite b, b' by easy]; ring.
Qed.

Lemma ridge_unique x l w w' : 0 < l -> ridge_step x l w -> ridge_step x l w' -> equal n w w'.
Proof.
  intros Hl H H' i Hi. pose proof (ridge_difference _ _ _ _ _ H H') as E. simpl in E.
  pose proof (dot_nonneg m (mulv n A (vsub w w'))).
  apply Rminus_diag_uniq, (dot_definite n (vsub w w')); [nra | easy].
Qed.

(** ** Existence *)

(** The columns of A on the pattern, and zeros off it. *)
Let masked (x : vector) : matrix := fun k => keep x (A k).

Lemma masked_transpose x r i :
  mulv m (transpose (masked x)) r i = sgn (pos x) i * mulv m (transpose A) r i.
Proof. unfold mulv, dot, transpose, masked, keep. termwise k Hk. ring. Qed.

Lemma masked_ridge x l w :
  (forall i, (i < n)%nat -> Damped.slack m n (masked x) z w i = l * w i) ->
  ridge_step x l (keep x w).
Proof.
  intros H i Hi. specialize (H i Hi). unfold Damped.slack in *. rewrite masked_transpose in H.
  rewrite (mulv_ext m _ _ (vsub z (mulv n (masked x) w))).
  - unfold keep. destruct (pattern_cases x i) as [[? E]|[? E]]; rewrite E in *; lra.
  - intros k _. unfold vsub. f_equal. apply sum_ext. intros. unfold masked, keep. ring.
Qed.

Lemma ridge_exists x l : 0 < l -> exists w, ridge_step x l w.
Proof.
  intros Hl. pose (C := masked x). pose (M i j := mmul m (transpose C) C i j + l * Id i j).
  assert (E : forall w i, (i < n)%nat ->
    mulv n M w i = mulv m (transpose C) (mulv n C w) i + l * w i).
  { intros w i Hi. rewrite <- (mulv_Id n w i Hi). unfold mulv at 2. rewrite dot_transpose.
    unfold mulv, dot. termwise j Hj. unfold M, mmul, transpose.
    rewrite (sum_ext m _ (fun k => C k j * C k i)) by (intros; ring). ring. }
  destruct (definite_system n M (mulv m (transpose C) z)) as [w H].
  - intros w Hw. rewrite (dot_lin n w 1 (mulv m (transpose C) (mulv n C w)) l w)
      by (intros; rewrite E by easy; ring).
    rewrite dot_comm, <- dot_transpose. pose proof (dot_nonneg m (mulv n C w)).
    destruct (Rlt_le_dec 0 (dot n w w)) as [|Z%dot_definite]; [nra | easy].
  - exists (keep x w). apply masked_ridge. intros i Hi. unfold Damped.slack. fold C.
    rewrite mulv_sub, <- H, E by easy. ring.
Qed.

(** A solution for λ = 0 that is Aᵀy on the pattern.  It will be the one of least norm. *)
Definition row_solution x y u :=
  ridge_step x 0 u /\ forall i, (i < n)%nat -> 0 < x i -> u i = mulv m (transpose A) y i.

Lemma row_solution_exists x : exists y u, row_solution x y u.
Proof.
  pose (C := masked x). destruct (least_squares m n C z) as [w Hw].
  destruct (least_squares n m (transpose C) w) as [y Hy].
  exists y, (keep x (mulv m (transpose C) y)). split.
  - apply masked_ridge. intros i Hi. rewrite Rmult_0_l, <- (Hw i Hi). apply mulv_ext.
    intros k Hk. specialize (Hy k Hk). unfold Damped.slack in Hy. rewrite mulv_sub in Hy.
    change (transpose (transpose C)) with C in Hy. unfold vsub. fold C. lra.
  - intros i _ Hx. unfold keep, C. rewrite masked_transpose.
    destruct (pattern_cases x i) as [[? ->]|[? ->]]; lra.
Qed.

Lemma row_solution_dot x y u l w : row_solution x y u -> ridge_step x l w ->
  dot n u (vsub w u) = dot m y (mulv n A (vsub w u)).
Proof.
  intros [Hu Hy] Hw. rewrite dot_transpose. apply sum_ext. intros i Hi.
  destruct (Rlt_le_dec 0 (x i)); [now rewrite Hy|].
  unfold vsub. rewrite (proj2 (Hu i Hi)), (proj2 (Hw i Hi)) by easy. ring.
Qed.

Lemma row_solution_pythagoras x y u w : row_solution x y u -> ridge_step x 0 w ->
  dot n w w = dot n u u + dot n (vsub w u) (vsub w u).
Proof.
  intros Hu Hw. pose proof (ridge_difference _ _ _ _ _ Hw (proj1 Hu)) as E. simpl in E.
  rewrite (dot_expand n 1 u 1 (vsub w u) w) by (intros; unfold vsub; ring).
  rewrite (row_solution_dot _ _ _ _ _ Hu Hw), (dot_zero m y); [ring | apply dot_definite; lra].
Qed.

Lemma least_step_exists x : exists u, least_step x u.
Proof.
  destruct (row_solution_exists x) as (y & u & H). exists u. split; [apply H|]. intros w Hw.
  rewrite (row_solution_pythagoras _ _ _ _ H Hw). pose proof (dot_nonneg n (vsub w u)). lra.
Qed.

Lemma least_step_unique x x' y u u' :
  same_pattern n x x' -> row_solution x y u -> least_step x' u' -> equal n u u'.
Proof.
  intros E H [Hu' Least] i Hi. apply (ridge_pattern x) in Hu'; [|easy].
  assert (E' : same_pattern n x' x) by (intros j Hj; symmetry; now apply E).
  specialize (Least u (ridge_pattern _ _ _ _ E' (proj1 H))).
  rewrite (row_solution_pythagoras _ _ _ _ H Hu') in Least.
  symmetry. apply Rminus_diag_uniq, (dot_definite n (vsub u' u)); [lra | easy].
Qed.

(** ** The limit λ → 0 *)

Lemma ridge_close x y u l w : 0 < l -> row_solution x y u -> ridge_step x l w ->
  let e := vsub w u in
  dot n e e <= l * dot m y y /\ dot m (mulv n A e) (mulv n A e) <= l * l * dot m y y.
Proof.
  intros Hl Hu Hw e. pose proof (ridge_difference _ _ _ _ _ Hw (proj1 Hu)) as E. simpl in E.
  rewrite (row_solution_dot _ _ _ _ _ Hu Hw) in E. fold e in E. set (d := mulv n A e) in *.
  pose proof (dot_nonneg m (fun i => l * y i + 1 * d i)) as Square.
  rewrite (dot_expand m l y 1 d) in Square by easy.
  pose proof (dot_nonneg m d). pose proof (dot_nonneg n e). split; nra.
Qed.

(** An index that is wrong for λ = 0 is wrong for all small λ. *)
Lemma stays_wrong x y u : row_solution x y u -> ~ none_wrong x u ->
  near_zero (fun l => forall w, ridge_step x l w -> ~ none_wrong x w).
Proof.
  intros Hu (i & Hi & Wrong)%wrong_index. pose proof (dot_nonneg m y) as Y.
  destruct Wrong as [[Hx Wrong]|[Hx Wrong]].
  - destruct (near_zero_below (dot m y y) (u i * u i)) as (a & Ha & Small); [easy | nra |].
    exists a. split; [easy|]. intros l Hl w Hw Right. specialize (Small l Hl).
    destruct (ridge_close x y u l w) as [Close _]; try easy.
    pose proof (square_le_dot n (vsub w u) i Hi) as Entry. unfold vsub at 1 2 in Entry.
    pose proof (proj1 (Right i Hi) Hx). nra.
  - destruct slack_bounded as (F & HF & Bound).
    destruct (near_zero_below (F * dot m y y) (slack u i * slack u i)) as (a & Ha & Small);
      [nra | nra |].
    exists (Rmin a 1). split; [apply Rmin_pos; lra|]. intros l Hl w Hw Right.
    pose proof (Rmin_l a 1). pose proof (Rmin_r a 1). specialize (Small l ltac:(lra)).
    destruct (ridge_close x y u l w) as [_ Close]; try easy. specialize (Bound u w).
    pose proof (square_le_dot n (vsub (slack u) (slack w)) i Hi) as Entry.
    unfold vsub at 1 2 in Entry. pose proof (proj2 (Right i Hi) Hx).
    assert (Shrink : l * l * dot m y y <= l * dot m y y) by (apply Rmult_le_compat_r; nra).
    apply (Rle_trans _ _ _ Close), (Rmult_le_compat_l F) in Shrink; [|lra].
    assert (slack u i * slack u i <= (slack u i - slack w i) * (slack u i - slack w i))
      by (apply Rmult_le_compat; lra).
    lra.
Qed.

(** For small λ, a pattern with no wrong index passes the test. *)
Lemma test_passes : near_zero (fun l => forall x w u,
  ridge_step x l w -> none_wrong x w -> least_step x u -> none_wrong x u).
Proof.
  apply (near_zero_uniform n). intros x. destruct (row_solution_exists x) as (y & u & Hu).
  destruct (classic (none_wrong x u)) as [Right|Wrong].
  - apply near_zero_always. intros l x' E w u' _ _ Hu'.
    apply (none_wrong_ext x x' u u'); eauto using least_step_unique.
  - destruct (stays_wrong x y u Hu Wrong) as (a & Ha & H). exists a. split; [easy|].
    intros l Hl x' E w u' Hw Right. destruct (H l Hl w); [now apply (ridge_pattern x x')|].
    now apply (none_wrong_ext x x' w w).
Qed.

End Solves.
