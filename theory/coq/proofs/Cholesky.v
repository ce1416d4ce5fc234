(** * Every symmetric positive definite B is AᵀA

    So what is shown of the method for B and c holds for a cone and a point. *)

From Simcone Require Export Cones.

Definition same_entries m (M N : matrix) :=
  forall i j, (i < m)%nat -> (j < m)%nat -> M i j = N i j.

Lemma mulv_entries m M N v : same_entries m M N -> equal m (mulv m M v) (mulv m N v).
Proof. intros E i Hi. apply dot_ext; [|easy]. intros j Hj. now apply E. Qed.

Lemma definite_solve m B c : positive_definite m B -> exists y, equal m (mulv m B y) c.
Proof.
  intros PD. destruct (linear_solve B m) with (c := c) as [y Hy]; [|now exists y].
  intros r v Hr Z. apply (definite_zero r B); [now apply (leading_definite m)|].
  rewrite dot_zero by easy. lra.
Qed.

Lemma rhs_onto m A c : nonsingular m A -> exists z, equal m (rhs m A z) c.
Proof.
  intros PD%gram_definite. destruct (definite_solve m _ c PD) as [y Hy].
  exists (mulv m A y). intros i Hi. rewrite <- Hy by easy. symmetry. apply mulv_mmul.
Qed.

Lemma factor_form m A B v : same_entries m (gram m A) B ->
  dot m (mulv m A v) (mulv m A v) = dot m v (mulv m B v).
Proof. intros E. rewrite <- gram_form. now apply dot_ext, mulv_entries. Qed.

Lemma factor_nonsingular m A B :
  same_entries m (gram m A) B -> positive_definite m B -> nonsingular m A.
Proof.
  intros E PD v Z. apply (definite_zero m B v PD).
  rewrite <- (factor_form m A), dot_zero by easy. lra.
Qed.

(** ** The factor, one column at a time *)

(** The Schur complement of the leading block is the value of the form at (-y, 1). *)
Lemma schur_positive m B y : positive_definite (S m) B ->
  equal m (mulv m B y) (column B m) -> 0 < B m m - dot m (B m) y.
Proof.
  intros PD Hy. pose (v i := if Nat.eq_dec i m then 1 else - y i).
  assert (Last : v m = 1) by (unfold v; now destruct Nat.eq_dec).
  assert (E : forall u, dot (S m) u v = u m - dot m u y).
  { intros u. change (dot m u v + u m * v m = u m - dot m u y).
    rewrite Last, (dot_lin m u (-1) y 0 y); [ring|].
    intros. unfold v. destruct Nat.eq_dec; [lia | ring]. }
  assert (H : 0 < dot (S m) v (mulv (S m) B v)).
  { apply PD. intros Z. rewrite Z in Last by lia. lra. }
  rewrite dot_comm, E, dot_comm, dot_zero in H; unfold mulv in *; [rewrite E in H; lra|].
  intros i Hi. rewrite E, Hy by easy. unfold column. ring.
Qed.

Lemma factor_exists m B : symmetric m B -> positive_definite m B ->
  exists A, same_entries m (gram m A) B.
Proof.
  induction m as [|m IH]; intros Sym PD; [now exists B|].
  assert (PD' : positive_definite m B) by (apply (leading_definite (S m)); auto).
  destruct IH as [A E]; [intros i j ? ?; apply Sym; lia | easy |].
  destruct (definite_solve m B (column B m) PD') as [y Hy].
  pose proof (schur_positive m B y PD Hy) as Schur.
  pose (u := mulv m A y). pose (t := sqrt (B m m - dot m (B m) y)).
  assert (Side : forall i, (i < m)%nat -> dot m (column A i) u = B i m).
  { intros i Hi. transitivity (mulv m (gram m A) y i); [symmetry; apply mulv_mmul|].
    now rewrite (mulv_entries m _ B), Hy. }
  assert (Corner : dot m u u + t * t = B m m).
  { unfold t, u. rewrite sqrt_sqrt, (factor_form m A B), dot_comm by (easy || lra).
    rewrite (dot_ext m _ (B m) y y); [ring | | easy].
    intros i Hi. rewrite Hy by easy. apply Sym; lia. }
  pose (top j := if Nat.eq_dec j m then u else column A j).
  pose (bottom j := if Nat.eq_dec j m then t else 0).
  exists (fun i j => if Nat.eq_dec i m then bottom j else top j i). intros i j Hi Hj.
  transitivity (dot m (top i) (top j) + bottom i * bottom j).
  { unfold gram, mmul, transpose. simpl. f_equal; [apply sum_ext; intros|];
      destruct Nat.eq_dec; easy || lia. }
  unfold top, bottom. destruct (Nat.eq_dec i m) as [->|], (Nat.eq_dec j m) as [->|].
  - easy.
  - rewrite dot_comm, Side, (Sym m j) by lia. ring.
  - rewrite Side by lia. ring.
  - rewrite Rmult_0_l, Rplus_0_r. apply E; lia.
Qed.

Theorem cholesky m B : symmetric m B -> positive_definite m B ->
  exists A, nonsingular m A /\ same_entries m (gram m A) B.
Proof.
  intros Sym PD. destruct (factor_exists m B Sym PD) as [A E].
  exists A. split; [now apply (factor_nonsingular m A B) | easy].
Qed.

(** ** From B to its factor *)

Lemma step_entries m B B' c c' x y : same_entries m B B' -> equal m c c' ->
  step m B c x y <-> step m B' c' x y.
Proof.
  intros EB Ec. rewrite !step_iff. split; intros H i Hi; specialize (H i Hi);
    rewrite mulv_sub_Id, ?(mulv_entries m B B' _ EB), ?Ec in * by easy; easy.
Qed.

Lemma solves_entries m B B' c c' x : same_entries m B B' -> equal m c c' ->
  solves m B c x <-> solves m B' c' x.
Proof. rewrite !solves_iff. apply step_entries. Qed.

Lemma run_entries m B B' c c' x : same_entries m B B' -> equal m c c' ->
  run m B c x <-> run m B' c' x.
Proof. intros EB Ec. split; intros H k; now apply (step_entries m B B' c c'). Qed.

(** The eigenvalues of a symmetric B lie in [lo, hi]. *)
Definition form_between m (B : matrix) lo hi :=
  forall v, lo * dot m v v <= dot m v (mulv m B v) <= hi * dot m v v.

Lemma form_definite m B lo hi : 0 < lo -> form_between m B lo hi -> positive_definite m B.
Proof.
  intros Hlo H v Hv. specialize (H v).
  destruct (Rle_dec (dot m v v) 0) as [?%dot_definite|]; [easy | nra].
Qed.

Lemma factor_cond_le m A B lo hi r : same_entries m (gram m A) B ->
  0 < lo -> hi <= r ^ 2 * lo -> form_between m B lo hi -> cond_le m A r.
Proof.
  intros E Hlo Hhi H. exists lo, hi. do 2 (split; [easy|]).
  intros v. now rewrite (factor_form m A B).
Qed.

(** [can_cycle], for B and any right-hand side. *)
Definition has_cycle m (B : matrix) :=
  exists c x k, (2 <= k)%nat /\ run m B c x /\
    forall t, equal m (x (t + k)%nat) (x t) /\ ~ solves m B c (x t).

Lemma factor_can_cycle m A B :
  nonsingular m A -> same_entries m (gram m A) B -> has_cycle m B -> can_cycle m A.
Proof.
  intros NS E (c & x & k & Hk & Run & H). destruct (rhs_onto m A c NS) as [z Hz].
  exists z, x, k. split; [easy|]. split; [now apply (run_entries m _ B _ c)|].
  intros t. now rewrite (solves_entries m _ B _ c).
Qed.

(** All of it at once. *)
Theorem cycling_cone m B lo hi r : symmetric m B -> form_between m B lo hi -> has_cycle m B ->
  0 < lo <= hi -> 0 < r -> hi < r ^ 2 * lo ->
  exists A, nonsingular m A /\ cond_lt m A r /\ can_cycle m A.
Proof.
  intros Sym Form Cycle [Hlo Hhi] Hr Ratio.
  destruct (cholesky m B Sym (form_definite m B lo hi Hlo Form)) as (A & NS & E).
  exists A. split; [easy|]. split; [|now apply (factor_can_cycle m A B)].
  pose (s := sqrt (hi / lo)). assert (Hs : 0 <= s) by apply sqrt_pos.
  assert (Square : s ^ 2 * lo = hi).
  { unfold s. rewrite pow2_sqrt; [field; lra | apply Rlt_le, Rdiv_lt_0_compat; lra]. }
  assert (s ^ 2 < r ^ 2) by nra.
  exists s. split; [nra|]. apply (factor_cond_le m A B lo hi); easy || lra.
Qed.

(** A periodic run that does not stand still holds no solution. *)
Lemma periodic_has_cycle m B c x k : positive_definite m B -> (2 <= k)%nat -> run m B c x ->
  (forall t, x (t + k)%nat = x t) -> ~ equal m (x 0%nat) (x 1%nat) -> has_cycle m B.
Proof.
  intros PD Hk Run Period Moves. exists c, x, k. do 2 (split; [easy|]).
  intros n. split; [now rewrite Period|]. intros Sol. apply Moves. intros i Hi.
  assert (Periods : forall q t, x (t + q * k)%nat = x t).
  { induction q as [|q IH]; intros t; [f_equal; lia|].
    rewrite <- (IH t), <- (Period (t + q * k)%nat). f_equal. lia. }
  rewrite <- (Periods n 0%nat), <- (Periods n 1%nat).
  now rewrite !(run_stays m B c PD x n Run Sol (_ + _)) by nia.
Qed.
