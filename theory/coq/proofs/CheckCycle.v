(** * The checker of cycles *)

From Coq Require Import List QArith Qreals.
From Simcone Require Export CheckSpectrum.
Open Scope R_scope.

(** ** One step *)

Definition qkeep m x y := table m (fun i => if Qle_bool (entry x i) 0 then 0%Q else entry y i).

(** With p the kept part of y, the step says Aᵀ(z - Ap) = y - p. *)
Definition check_step m A z x y :=
  let p := qkeep m x y in let w := residual m m A z p in
  all m (fun i => Qeq_bool (entry w i + entry p i) (entry y i)).

Lemma check_step_ok m A z x y : check_step m A z x y = true ->
  step m (gram m (mat A)) (rhs m (mat A) (vec z)) (vec x) (vec y).
Proof.
  intros H. assert (K : equal m (keep (vec x) (vec y)) (vec (qkeep m x y))).
  { intros i Hi. unfold qkeep, keep. rewrite table_ok by easy.
    pose proof (Qle_bool_ok (entry x i) 0) as X. rewrite (is_zero_ok 0) in X by easy.
    destruct Qle_bool; [rewrite (is_zero_ok 0) by easy|]; unfold vec; signs. }
  apply step_iff. intros i Hi. apply (fun H => all_ok _ _ H i Hi), Qeq_bool_eq, Qeq_eqR in H.
  pose proof (residual_ok m m A z (qkeep m x y) i Hi) as W.
  rewrite Q2R_plus in H. rewrite mulv_sub in W.
  unfold gram, rhs. rewrite (mulv_ext _ _ _ _ _ K), mulv_sub_Id, mulv_mmul by easy.
  unfold vec at 1 in W. change (vec y i) with (Q2R (entry y i)).
  change (vec (qkeep m x y) i) with (Q2R (entry (qkeep m x y) i)). lra.
Qed.

(** The step is linear in z and y.  So the long denominator of y can be cleared first, after
    which no two long numbers are multiplied. *)
Definition cleared m (d : positive) v := table m (fun i =>
  let a := entry v i in
  if (Qden a =? d)%positive then Qnum a # 1 else Qnum a * Zpos d # Qden a).

Lemma cleared_ok m d v i : (i < m)%nat -> vec (cleared m d v) i = IZR (Zpos d) * vec v i.
Proof.
  intros Hi. unfold cleared. rewrite table_ok by easy. unfold vec, Q2R.
  destruct (Pos.eqb_spec (Qden (entry v i)) d) as [->|]; cbn [Qnum Qden];
    rewrite ?mult_IZR; field; now apply not_0_IZR.
Qed.

Definition check_cleared_step m A z x y :=
  let d := Qden (entry y 0) in check_step m A (cleared m d z) x (cleared m d y).

Lemma check_cleared_step_ok m A z x y : check_cleared_step m A z x y = true ->
  step m (gram m (mat A)) (rhs m (mat A) (vec z)) (vec x) (vec y).
Proof.
  unfold check_cleared_step. generalize (Qden (entry y 0)). intros d H.
  apply check_step_ok in H. intros i Hi. specialize (H i Hi).
  assert (L : forall M v, mulv m M (vec (cleared m d v)) i = IZR (Zpos d) * mulv m M (vec v) i).
  { intros. unfold mulv, dot. termwise j Hj. rewrite cleared_ok by easy. ring. }
  unfold rhs in H. rewrite !L in H. apply Rmult_eq_reg_l in H; [easy | now apply not_0_IZR].
Qed.

(** ** Patterns *)

Definition patterns_agree m x y :=
  all m (fun i => Bool.eqb (Qnum (entry x i) <=? 0)%Z (Qnum (entry y i) <=? 0)%Z).

Lemma pattern_entry x i : sgn (pos (vec x)) i = if (Qnum (entry x i) <=? 0)%Z then 0 else 1.
Proof.
  pose proof (Qle_bool_ok (entry x i) 0) as X. rewrite (is_zero_ok 0) in X by easy.
  unfold Qle_bool in X. simpl in X. rewrite Z.mul_1_r in X. unfold vec. destruct Z.leb; signs.
Qed.

Lemma same_pattern_agrees m x y : same_pattern m (vec x) (vec y) -> patterns_agree m x y = true.
Proof.
  intros H. apply forallb_forall. intros i Hi%in_seq. specialize (H i ltac:(lia)).
  rewrite !pattern_entry in H. do 2 destruct Z.leb; easy || lra.
Qed.

Definition check_patterns m k xs :=
  all k (fun t => all t (fun s => negb (patterns_agree m (row xs s) (row xs t)))).

Lemma check_patterns_ok m k xs : check_patterns m k xs = true ->
  forall s t, (s < k)%nat -> (t < k)%nat -> same_pattern m (mat xs s) (mat xs t) -> s = t.
Proof.
  intros H.
  assert (N : forall s t, (s < t < k)%nat -> ~ same_pattern m (mat xs s) (mat xs t)).
  { intros s t [Hs Ht] E%same_pattern_agrees.
    pose proof (all_ok _ _ (all_ok _ _ H t Ht) s Hs) as D. cbv beta in D. now rewrite E in D. }
  intros s t Hs Ht E. destruct (Nat.lt_total s t) as [|[|]]; [now destruct (N s t) | easy |].
  destruct (N t s); [easy|]. intros i Hi. symmetry. now apply E.
Qed.

(** ** Why no iterate of a cycle gives the projection *)

(** If Ax⁺ is the projection, x has the pattern of the solution, and so steps to it. *)
Lemma projection_keeps_pattern m A z x y : nonsingular m A ->
  is_projection m (cone m m A) z (mulv m A (pos x)) ->
  step m (gram m A) (rhs m A z) x y -> same_pattern m x y.
Proof.
  intros NS [Kx Px] St. pose proof (gram_definite m A NS) as PD.
  destruct (solution_exists m _ PD (rhs m A z)) as [u Sol].
  destruct (moreau m A z u Sol) as [[Ku Pu] _].
  assert (E : equal m (mulv m A (pos x)) (mulv m A (pos u))).
  { destruct (Rle_dec (dist2 m z (mulv m A (pos x))) (dist2 m z (mulv m A (pos u))));
      [now apply Pu|].
    intros i Hi. symmetry. apply Px; [easy | lra | easy]. }
  assert (Z : equal m (vsub (pos x) (pos u)) (fun _ => 0)).
  { apply NS. intros i Hi. rewrite mulv_sub, E by easy. ring. }
  assert (Same : same_pattern m x u).
  { intros i Hi. unfold sgn. now rewrite (Rminus_diag_uniq _ _ (Z i Hi)). }
  apply solves_iff in Sol. pose proof (step_unique m _ _ PD x u y u Same St Sol) as Y.
  intros i Hi. now rewrite Same, (equal_pattern m y u Y).
Qed.

Lemma bounded_nonsingular m A lower : 0 < lower ->
  (forall v, ~ equal m v (fun _ => 0) -> lower * dot m v v < dot m (mulv m A v) (mulv m A v)) ->
  nonsingular m A.
Proof.
  intros Positive H v Z i Hi. destruct (Req_dec (v i) 0) as [|N]; [easy|].
  specialize (H v (fun E => N (E i Hi))). rewrite (dot_zero m _ _ Z) in H.
  pose proof (dot_nonneg m v). nra.
Qed.

Lemma succ_mod t k : (0 < k)%nat -> (S (t mod k) mod k = S t mod k)%nat.
Proof. intros. apply (Nat.add_mod_idemp_r 1 t k). lia. Qed.

Lemma succ_mod_differs t k : (2 <= k)%nat -> (t mod k <> S t mod k)%nat.
Proof.
  intros Hk. rewrite <- succ_mod by lia. pose proof (Nat.mod_upper_bound t k).
  destruct (Nat.eq_dec (S (t mod k)) k) as [E|].
  - rewrite E, Nat.mod_same; lia.
  - rewrite (Nat.mod_small (S _)); lia.
Qed.

(** ** The whole claim *)

Definition check_steps m A z k xs :=
  all k (fun t => check_cleared_step m A z (row xs t) (row xs (S t mod k))).

(** The entries of A must be written over one denominator.  Cheap tests come first, under [if]
    because [vm_compute] evaluates both sides of [&&]. *)
Definition check_cycle m A z k xs (lower upper : rational) :=
  if ((2 <=? k)%nat && check_patterns m k xs)%bool then
    if check_steps m A z k xs then check_spectrum m A lower upper else false
  else false.

Theorem check_cycle_sound m A z k xs lower upper : check_cycle m A z k xs lower upper = true ->
  is_cycle m (mat A) (vec z) k (mat xs) (Q2R lower) (Q2R upper).
Proof.
  unfold check_cycle. intros H. destruct (Nat.leb_spec 2 k) as [Hk|]; [|easy].
  destruct check_patterns eqn:Patterns; [|easy]. destruct check_steps eqn:Steps; [|easy].
  apply check_spectrum_sound in H as [Positive Bounds].
  assert (Below : forall t, (t mod k < k)%nat) by (intros; apply Nat.mod_upper_bound; lia).
  assert (Run : run m (gram m (mat A)) (rhs m (mat A) (vec z)) (fun t => mat xs (t mod k)%nat)).
  { intros t. rewrite <- succ_mod by lia. apply check_cleared_step_ok, (all_ok _ _ Steps), Below. }
  pose proof (check_patterns_ok m k xs Patterns) as Distinct.
  repeat (split; [assumption|]). split.
  - intros s t Hs Ht. rewrite !Nat.mod_small by easy. now apply Distinct.
  - intros t P. apply (succ_mod_differs t k Hk), Distinct; [easy..|].
    apply (projection_keeps_pattern m (mat A) (vec z)); [|exact P | apply Run].
    apply (bounded_nonsingular _ _ _ Positive), Bounds.
Qed.
