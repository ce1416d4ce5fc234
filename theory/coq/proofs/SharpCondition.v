(** * Just above the threshold for cond(A), some cone has a cycle

    Take a cycle with ‖B - I‖ ≤ d, for d just above π/4.  The eigenvalues of B lie in
    [1 - d, 1 + d], and A is its Cholesky factor. *)

From Simcone Require Import Sharpness Norms Cholesky.

Lemma near_Id_form m B d : 0 <= d -> norm_le m (msub B Id) d -> form_between m B (1 - d) (1 + d).
Proof.
  intros Hd N v. specialize (N v). set (e := mulv m (msub B Id) v) in *.
  rewrite (dot_lin m v 1 v 1 e (mulv m B v))
    by (intros; unfold e; rewrite mulv_sub_Id; easy || ring).
  pose proof (norm_nonneg m v). rewrite <- (norm_square m v) in *.
  assert (norm m e <= d * norm m v) by (apply norm_le_iff; nra).
  pose proof (cauchy_schwarz_abs m v e) as CS. unfold Rabs in CS. destruct Rcase_abs; nra.
Qed.

Lemma long_period d : PI / 4 < d < 1 -> exists k, (2 <= k)%nat /\ 1 < d * L k.
Proof.
  intros Hd. pose proof PI_RGT_0.
  destruct (archimed_cor1 ((d - PI / 4) / 2)) as (k & Hk & Positive); [lra|]. exists k. split.
  - destruct k as [|[|]]; try lia. simpl in Hk. lra.
  - destruct (L_bounds k Positive) as [Lo _].
    assert (0 < / INR k) by now apply Rinv_0_lt_compat, lt_0_INR.
    apply Rmult_lt_reg_l with (PI / 4); nra.
Qed.

Lemma cycle_near_Id d : PI / 4 < d < 1 ->
  exists m B, symmetric m B /\ norm_le m (msub B Id) d /\ has_cycle m B.
Proof.
  intros Hd. pose proof PI_RGT_0. destruct (long_period d Hd) as (k & Hk & HL).
  destruct (cycles k d Hk ltac:(lra) HL) as (B & c & x & Sym & N & Run & Period & Distinct).
  exists (k + k)%nat, B. do 2 (split; [easy|]). apply (periodic_has_cycle _ B c x k); try easy.
  - apply (near_Id_definite _ _ d); [lra | easy].
  - intros Same%equal_pattern. apply Distinct in Same; lia.
Qed.

Lemma radius_for_ratio q : (4 + PI) / (4 - PI) < q ->
  exists d, PI / 4 < d < 1 /\ 1 + d < q * (1 - d).
Proof.
  intros Hq. pose proof PI_RGT_0. pose proof PI_lt_4.
  assert ((4 + PI) / (4 - PI) * (4 - PI) = 4 + PI) by (field; lra).
  assert (Gap : 4 + PI < q * (4 - PI)) by nra. assert (1 < q) by nra.
  pose (e := (q - 1) / (q + 1)). assert (e * (q + 1) = q - 1) by (unfold e; field; lra).
  assert (PI / 4 < e < 1) by (split; nra). exists ((PI / 4 + e) / 2). split; lra.
Qed.

Theorem sharp_condition_number : Sharp_condition_number.
Proof.
  intros r Hr. pose proof PI_RGT_0. pose proof PI_lt_4.
  pose proof (sqrt_pos ((4 + PI) / (4 - PI))).
  destruct (radius_for_ratio (r ^ 2)) as (d & Hd & Ratio).
  { apply sqrt_lt_0_alt. rewrite sqrt_pow2; lra. }
  destruct (cycle_near_Id d Hd) as (m & B & Sym & N & Cycle).
  exists m. apply (cycling_cone m B (1 - d) (1 + d)); try easy; try lra.
  apply near_Id_form; [lra | easy].
Qed.
