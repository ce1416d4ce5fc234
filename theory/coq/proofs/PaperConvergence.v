(** * The size of the iterates, and their convergence *)

From Simcone Require Export MatrixInverse FerreiraNemeth.

Theorem nonsingular_steps : Nonsingular_steps.
Proof.
  intros m A x PD%gram_definite v Z. apply (step_unique m _ (fun _ => 0) PD x x); [easy..|].
  intros i _. now apply dot_zero.
Qed.

(** ** The bound on the iterates *)

(** ‖Aᵀ‖ ≤ ‖A‖. *)
Lemma transpose_bound m A hi r w : 0 < hi ->
  (forall v, dot m (mulv m A v) (mulv m A v) <= hi * dot m v v) ->
  equal m (mulv m (transpose A) r) w -> dot m w w <= hi * dot m r r.
Proof.
  intros Hhi Bound E. specialize (Bound w).
  pose proof (dot_nonneg m (fun i => hi * r i + -1 * mulv m A w i)) as Square.
  rewrite (dot_expand m hi r (-1) (mulv m A w)), (dot_adjoint m A r), (dot_ext m _ w w w E)
    in Square by easy.
  apply Rmult_le_reg_l with hi; lra.
Qed.

(** The kept part p of y solves a least-squares problem, and the rest is Aᵀ times its residual. *)
Theorem iterate_bound : Iterate_bound.
Proof.
  intros m A z x y lo hi Hlo Bound St. rewrite step_iff in St.
  pose (p := keep x y). pose (w := vsub y p). pose (r := vsub z (mulv m A p)).
  assert (Rest : equal m (mulv m (transpose A) r) w).
  { intros i Hi. specialize (St i Hi). unfold gram, rhs in St.
    rewrite mulv_sub_Id, mulv_mmul in St by easy. unfold r, w, p. rewrite mulv_sub.
    unfold vsub. lra. }
  assert (Orth : dot m w p = 0).
  { apply sum_zero. intros i _. unfold w, vsub, p, keep.
    destruct (pattern_cases x i) as [[_ ->]|[_ ->]]; ring. }
  rewrite (dot_expand m 1 w 1 p y), (dot_expand m 1 r 1 (mulv m A p) z)
    by (intros; unfold w, r, vsub; ring).
  rewrite (dot_adjoint m A r), (dot_ext m _ w p p Rest), Orth by easy.
  assert (dot m w w <= hi * dot m r r) by (apply (transpose_bound m A); [lra | apply Bound | easy]).
  assert (dot m p p <= 1 / lo * dot m (mulv m A p) (mulv m A p)).
  { apply Rmult_le_reg_l with lo; [lra|]. eapply Rle_trans; [apply Bound | right; field; lra]. }
  assert (0 < 1 / lo) by (apply Rdiv_lt_0_compat; lra).
  pose proof (dot_nonneg m r). pose proof (dot_nonneg m (mulv m A p)). nra.
Qed.

(** ** Convergence *)

Lemma norm_le_multiple m u v a :
  0 <= a -> dot m u u <= a ^ 2 * dot m v v -> norm m u <= a * norm m v.
Proof.
  intros Ha H. unfold norm. rewrite <- (sqrt_pow2 a Ha), <- sqrt_mult_alt by nra.
  now apply sqrt_le_1_alt.
Qed.

Lemma contracting_tends_to_zero (e : nat -> R) a :
  0 <= a < 1 -> (forall k, 0 <= e k) -> (forall k, e (S k) <= a * e k) -> Un_cv e 0.
Proof.
  intros Ha Sign Step eps Heps. pose proof (Sign O).
  assert (Power : forall k, e k <= a ^ k * (e O + 1)).
  { induction k; simpl; [lra|]. specialize (Step k). nra. }
  destruct (pow_lt_1_zero a) with (y := eps / (e O + 1)) as [n Small].
  { rewrite Rabs_pos_eq; lra. }
  { apply Rdiv_lt_0_compat; lra. }
  exists n. intros k Hk. unfold R_dist. rewrite Rminus_0_r, Rabs_pos_eq by easy.
  apply (Rle_lt_trans _ _ _ (Power k)).
  replace eps with (eps / (e O + 1) * (e O + 1)) by (field; lra).
  apply Rmult_lt_compat_r; [lra|]. apply (Rle_lt_trans _ _ _ (Rle_abs _)), Small, Hk.
Qed.

(** Steps that multiply the error by at most a give every rate from a up to 1. *)
Lemma steps_converge m A z a rate : positive_definite m (gram m A) -> 0 <= a <= rate -> rate < 1 ->
  (forall u x y, solves m (gram m A) (rhs m A z) u -> step m (gram m A) (rhs m A z) x y ->
                 dist2 m y u <= a ^ 2 * dist2 m x u) ->
  converges_at_rate m A z rate.
Proof.
  intros PD Ha Hrate H. split; [easy|]. destruct (solution_exists m _ PD (rhs m A z)) as [u Sol].
  exists u. split; [easy|]. split; [now apply moreau|]. intros x Run error.
  assert (Sign : forall k, 0 <= error k) by (intros; apply sqrt_pos).
  assert (Step : forall k, error (S k) <= rate * error k).
  { intros k. apply Rle_trans with (a * error k); [|now apply Rmult_le_compat_r].
    apply norm_le_multiple; [easy|]. now apply H. }
  split; [easy|]. apply (contracting_tends_to_zero error rate); auto. lra.
Qed.

Theorem contraction_lemma : Contraction_lemma.
Proof.
  intros m A z a NS Ha Small. apply (steps_converge m A z a); [now apply gram_definite | lra..|].
  intros u x y. apply contraction. intros g v w St.
  destruct (inverses_exist m _ (nonsingular_steps m A g NS)) as [[N Inv] _].
  assert (E : equal m (mulv m (mmul m N (msub (gram m A) Id)) v) w).
  { intros i Hi. rewrite mulv_mmul. now apply (inverse_solves m _ N _ _ Inv). }
  rewrite <- (dot_ext m _ _ _ _ E E). apply (Small g N Inv).
Qed.

Theorem one_third_theorem : One_third_theorem.
Proof.
  intros m A z b Hb N. assert (b / (1 - b) * (1 - b) = b) by (field; lra).
  assert (0 < b / (1 - b) < 1 / 2) by nra.
  apply (steps_converge m A z (b / (1 - b))); [|lra..|].
  - apply (near_Id_definite m _ b); [lra | easy].
  - intros u x y. apply linear_convergence; [lra | easy].
Qed.
