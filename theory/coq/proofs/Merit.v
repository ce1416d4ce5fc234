(** * For a fixed λ, every damped move lowers the merit function by a fixed amount *)

From Coq Require Import Classical FunctionalExtensionality.
From Simcone Require Export RidgeSteps.

Lemma plus_square_upper a b :
  Rmax (a + b) 0 * Rmax (a + b) 0 <= Rmax a 0 * Rmax a 0 + 2 * Rmax a 0 * b + b * b.
Proof. pose proof (Rle_0_sqr (a + b)). unfold Rmax, Rsqr in *. do 2 destruct Rle_dec; nra. Qed.

Lemma square_convex a b s : 0 <= s <= 1 ->
  ((1 - s) * a + s * b) * ((1 - s) * a + s * b) <= (1 - s) * (a * a) + s * (b * b).
Proof.
  intros Hs. enough (0 <= s * (1 - s) * ((a - b) * (a - b))) by lra.
  apply Rmult_le_pos; [nra | apply Rle_0_sqr].
Qed.

Lemma plus_square_convex a b s c : 0 <= s <= 1 -> c = (1 - s) * a + s * b ->
  Rmax c 0 * Rmax c 0 <= (1 - s) * (Rmax a 0 * Rmax a 0) + s * (Rmax b 0 * Rmax b 0).
Proof.
  intros Hs ->. eapply Rle_trans; [|now apply square_convex].
  pose proof (Rmax_l a 0). pose proof (Rmax_r a 0). pose proof (Rmax_l b 0).
  pose proof (Rmax_r b 0). apply Rmult_le_compat; try apply Rmax_r; apply Rmax_lub; nra.
Qed.

Lemma continuous_ext f g : (forall t, f t = g t) -> continuity g -> continuity f.
Proof. now intros ->%functional_extensionality. Qed.

Lemma continuous_sum n (f : R -> nat -> R) :
  (forall i, continuity (fun t => f t i)) -> continuity (fun t => sum n (f t)).
Proof.
  intros H. induction n; simpl; [now apply continuity_const|].
  now apply (continuity_plus _ (fun t => f t n) IHn).
Qed.

Lemma continuous_plus_square a b : continuity (fun t => Rmax (a + t * b) 0 * Rmax (a + t * b) 0).
Proof.
  apply (continuous_ext _ (fun t => (a + t * b) * (a + t * b + Rabs (a + t * b)) * / 2)); [|reg].
  intros t. unfold Rmax, Rabs. destruct Rle_dec, Rcase_abs; nra.
Qed.

Section Descent.
Variables (m n : nat) (A : matrix) (z : vector) (l : R).
Hypothesis Hl : 0 < l.
Notation slack := (slack m n A z).
Notation ridge_step := (ridge_step m n A z).
Notation none_wrong := (none_wrong m n A z).
Notation merit := (merit m n A z l).
Notation damped_move := (damped_move m n A z l).

Let inverse_positive : 0 < / l := Rinv_0_lt_compat l Hl.

Lemma merit_eq v : merit v =
  (dot m (mulv n A v) (mulv n A v) + / l * dot n (pos (slack v)) (pos (slack v))) / 2.
Proof. unfold Damped.merit. field. lra. Qed.

Lemma merit_nonneg v : 0 <= merit v.
Proof.
  rewrite merit_eq. pose proof (dot_nonneg m (mulv n A v)).
  pose proof (dot_nonneg n (pos (slack v))). nra.
Qed.

Section Segment.
Variables v w : vector.
Let d := mulv n A (vsub w v).
Let g := vsub (slack w) (slack v).

Lemma point_toward t i : mulv n A (toward v w t) i = 1 * mulv n A v i + t * d i.
Proof. apply mulv_lin. intros. unfold toward, vsub. ring. Qed.

Lemma slack_toward t i : slack (toward v w t) i = slack v i + t * g i.
Proof.
  unfold g, vsub. transitivity ((1 - t) * slack v i + t * slack w i); [|ring].
  apply mulv_lin. intros k _. unfold vsub. rewrite point_toward. unfold d. rewrite mulv_sub. ring.
Qed.

Lemma merit_toward t : merit (toward v w t) =
  (dot m (mulv n A v) (mulv n A v) + 2 * t * dot m (mulv n A v) d + t * t * dot m d d
   + / l * sum n (fun i => Rmax (slack v i + t * g i) 0 * Rmax (slack v i + t * g i) 0)) / 2.
Proof.
  rewrite merit_eq, (dot_expand m 1 (mulv n A v) t d) by (intros; apply point_toward).
  do 2 f_equal; [ring|]. f_equal. apply sum_ext. intros. unfold pos. now rewrite slack_toward.
Qed.

Lemma best_length_exists : exists s, best_length m n A z l v w s.
Proof.
  destruct (continuity_ab_min (fun t => merit (toward v w t)) 0 1) as (s & H & Hs);
    [lra | | now exists s].
  intros t _. apply (continuous_ext _ _ merit_toward).
  apply continuity_mult; [|now apply continuity_const]. apply continuity_plus.
  - generalize (dot m (mulv n A v) (mulv n A v)) (dot m (mulv n A v) d) (dot m d d). intros. reg.
  - apply continuity_mult; [now apply continuity_const|].
    apply continuous_sum. intros. apply continuous_plus_square.
Qed.

Lemma merit_convex s t : 0 <= s <= 1 ->
  merit (toward v w (s * t)) <= (1 - s) * merit v + s * merit (toward v w t).
Proof.
  intros Hs. rewrite !merit_toward, (merit_eq v).
  set (between := sum n _). set (far := sum n _).
  assert (H : between <= (1 - s) * dot n (pos (slack v)) (pos (slack v)) + s * far).
  { unfold far, dot. gather. apply sum_le. intros. apply plus_square_convex; [easy | ring]. }
  apply (Rmult_le_compat_l (/ l)) in H; [|lra].
  enough (0 <= s * (1 - s) * (t * t) * dot m d d) by lra.
  apply Rmult_le_pos; [apply Rmult_le_pos; nra | apply dot_nonneg].
Qed.

Hypothesis Step : ridge_step (slack v) l w.

(** The slope of ψ at v is at most -‖d‖². *)
Lemma merit_slope : dot m (mulv n A v) d + / l * dot n (pos (slack v)) g <= - dot m d d.
Proof.
  enough (H : dot m d (mulv n A w) + / l * dot n (pos (slack v)) g <= 0).
  { rewrite (dot_lin m d 1 (mulv n A v) 1 d), (dot_comm m d) in H; [lra|].
    intros. unfold d. rewrite mulv_sub. ring. }
  rewrite dot_transpose, <- (sum_zero n (fun _ => 0)) by easy. unfold dot. gather.
  apply sum_le. intros i Hi. unfold d. rewrite <- (slack_sub m n A z). unfold g, vsub, pos.
  destruct (Step i Hi) as [On Off], (Rlt_le_dec 0 (slack v i)).
  - rewrite Rmax_left by lra. replace (w i) with (/ l * slack w i) by (rewrite On; [field|]; lra).
    pose proof (Rle_0_sqr (slack w i - slack v i)). unfold Rsqr in *. nra.
  - rewrite Rmax_right, Off; lra.
Qed.

Lemma merit_upper t : 0 <= t ->
  merit (toward v w t) <= merit v - t * dot m d d + t * t * (dot m d d + / l * dot n g g) / 2.
Proof.
  intros Ht. rewrite merit_toward, merit_eq. set (p := pos (slack v)). set (there := sum n _).
  assert (H : there <= dot n p p + 2 * t * dot n p g + t * t * dot n g g).
  { unfold dot. gather. apply sum_le. intros i _. unfold p, pos.
    pose proof (plus_square_upper (slack v i) (t * g i)). lra. }
  apply (Rmult_le_compat_l (/ l)) in H; [|lra].
  pose proof (Rmult_le_compat_l t _ _ Ht merit_slope) as Slope. fold p in Slope. lra.
Qed.

(** A damped move gains at least half of what any point of the segment gains. *)
Lemma half_gain v' r : damped_move v w v' -> 0 <= r <= 1 ->
  merit v' <= (merit v + merit (toward v w r)) / 2.
Proof.
  intros (s & t & [Hs Best] & Ht & Move) Hr.
  enough (merit (toward v w t) <= (merit v + merit (toward v w r)) / 2)
    by (destruct Move as [->|[-> ?]]; lra).
  assert (exists q, 1 / 2 <= q <= 1 /\ t = q * s) as (q & Hq & ->).
  { destruct (Req_dec s 0); [exists 1; lra|].
    assert (t = t / s * s) by now field. exists (t / s). nra. }
  pose proof (merit_convex q s ltac:(lra)). pose proof (Best r Hr).
  pose proof (Best 0 ltac:(lra)). pose proof (merit_upper 0 ltac:(lra)). nra.
Qed.

(** Compare with the length 1/κ, where κ = 1 + F/λ. *)
Lemma damped_gain F v' : 0 < F -> dot n g g <= F * dot m d d -> damped_move v w v' ->
  dot m d d <= 4 * (1 + / l * F) * (merit v - merit v').
Proof.
  intros HF Bound Move. set (k := 1 + / l * F). assert (Hk : 1 <= k) by (unfold k; nra).
  assert (Hr : 0 <= / k <= 1) by (assert (k * / k = 1) by (field; lra); nra).
  pose proof (half_gain v' _ Move Hr). pose proof (merit_upper _ (proj1 Hr)).
  assert (Curve : dot m d d + / l * dot n g g <= k * dot m d d) by (unfold k; nra).
  apply (Rmult_le_compat_l (/ k * / k)) in Curve; [|nra].
  replace (/ k * / k * (k * dot m d d)) with (/ k * dot m d d) in Curve by (field; lra).
  replace (dot m d d) with (4 * k * (/ k * dot m d d / 4)) by (field; lra).
  apply Rmult_le_compat_l; lra.
Qed.

End Segment.

(** At a wrong index the slack crosses 0, to a value that depends on the pattern alone. *)
Lemma slack_moves x w : ridge_step x l w -> ~ none_wrong x w ->
  exists a, 0 < a /\ forall y w', same_pattern n x y -> ridge_step y l w' ->
    a <= dot n (vsub y (slack w')) (vsub y (slack w')).
Proof.
  intros Step (i & Hi & Wrong)%wrong_index.
  assert (Cross : 0 < x i /\ slack w i < 0 \/ x i <= 0 /\ 0 < slack w i).
  { destruct Wrong as [[Hx Hw]|]; [left | now right]. rewrite (proj1 (Step i Hi) Hx). nra. }
  clear Wrong. exists (slack w i * slack w i). split; [nra|]. intros y w' E Step'.
  eapply Rle_trans; [|apply (square_le_dot n _ i Hi)]. unfold vsub.
  rewrite (slack_ext m n A z w' w) by eauto using ridge_unique, ridge_pattern.
  destruct (same_sides n x y i E Hi), Cross; nra.
Qed.

Lemma fixed_gain : near_zero (fun gain => forall x v w v', x = slack v ->
  ridge_step x l w -> ~ none_wrong x w -> damped_move v w v' -> merit v' <= merit v - gain).
Proof.
  apply (near_zero_uniform n). intros x. destruct (ridge_exists m n A z x l Hl) as [w Step].
  destruct (classic (none_wrong x w)) as [Right|Wrong].
  { apply near_zero_always. intros e y E v w' v' _ Step' [].
    apply (none_wrong_ext m n A z x y w w'); eauto using ridge_unique, ridge_pattern. }
  destruct (slack_moves x w Step Wrong) as (a & Ha & Moves).
  destruct (slack_bounded m n A z) as (F & HF & Bound).
  assert (HK : 0 < F * (4 * (1 + / l * F))) by (apply Rmult_lt_0_compat; nra).
  destruct (near_zero_below _ a (Rlt_le _ _ HK) Ha) as (b & Hb & Small).
  exists b. split; [easy|]. intros e He y E v w' v' -> Step' _ Move.
  specialize (Small e He). specialize (Moves _ _ E Step'). specialize (Bound v w').
  apply (damped_gain v w' Step' F) in Move; [|easy|].
  - apply (Rmult_le_compat_l F) in Move; [|lra].
    enough (e <= merit v - merit v') by lra. apply (Rmult_le_reg_l _ _ _ HK). lra.
  - now rewrite <- norm_square, norm_sub_comm, norm_square.
Qed.

End Descent.
