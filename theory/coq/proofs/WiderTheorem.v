(** * The method ends if cond(A) < 1 + √2, and at what rate *)

From Simcone Require Export PaperConvergence.

(** This bound is below the sharp one, as (1 + √2)² < 7 < (4 + π)/(4 - π). *)
Theorem wider_theorem : Wider_theorem.
Proof.
  intros m A (s & Hs & lo & hi & Hlo & Hhi & Bound) z x.
  apply (condition_number m A z x lo (7 * lo) Hlo).
  - replace (7 * lo / lo) with 7 by (field; lra). pose proof PI2_3_2. pose proof PI_lt_4.
    assert ((4 + PI) / (4 - PI) * (4 - PI) = 4 + PI) by (field; lra). nra.
  - assert (sqrt 2 < 3 / 2) by (pose proof (sqrt_sqrt 2); nra).
    assert (s ^ 2 <= 7) by nra. assert (hi <= 7 * lo) by nra.
    intros v. specialize (Bound v). pose proof (dot_nonneg m v). nra.
Qed.

(** [symmetric_norm], with d = 0 allowed. *)
Lemma symmetric_norm_nonneg m E d : 0 <= d -> symmetric m E ->
  (forall v, - d * dot m v v <= dot m v (mulv m E v) <= d * dot m v v) -> norm_le m E d.
Proof.
  intros [Hd | <-] Sym Form; [now apply symmetric_norm|].
  intros v. apply Rnot_lt_le. intros Large. pose proof (dot_nonneg m v).
  set (X := dot m (mulv m E v) (mulv m E v)) in *. pose (e := X / (X + dot m v v)).
  assert (e * (X + dot m v v) = X) by (unfold e; field; lra). assert (0 < e <= 1) by nra.
  assert (X <= e ^ 2 * dot m v v).
  { apply symmetric_norm; try easy. intros w. specialize (Form w).
    pose proof (dot_nonneg m w). nra. }
  assert (e * dot m v v < X) by nra. nra.
Qed.

(** If the eigenvalues of B lie within d of mu, then ‖(B - mu I)p‖ ≤ d‖p‖. *)
Lemma centred_gram_bound m A mu d p : 0 <= d ->
  (forall v, (mu - d) * dot m v v <= dot m (mulv m A v) (mulv m A v) <= (mu + d) * dot m v v) ->
  sum m (fun i => (mulv m (gram m A) p i - mu * p i) ^ 2 - d ^ 2 * (p i * p i)) <= 0.
Proof.
  intros Hd Bound. pose (E i j := gram m A i j - mu * Id i j).
  assert (Ev : forall v i, (i < m)%nat -> mulv m E v i = 1 * mulv m (gram m A) v i + - mu * v i).
  { intros v i Hi. rewrite <- (mulv_Id m v i Hi). unfold mulv, dot, E. termwise j Hj. ring. }
  assert (N : norm_le m E d).
  { apply symmetric_norm_nonneg; [easy | |].
    - intros i j _ _. unfold E. rewrite Id_sym. f_equal. apply sum_ext. intros. apply Rmult_comm.
    - intros v. rewrite (dot_lin m v _ _ _ _ _ (Ev v)), gram_form. specialize (Bound v). lra. }
  eapply Rle_trans; [right | apply Rle_minus, (N p)].
  unfold dot. termwise i Hi. rewrite Ev by easy. ring.
Qed.

(** One coordinate, where p = Gy - u⁺ and Bp = p - (y - u). *)
Lemma wrong_sign_term mu d (u x y : vector) i : 1 <= mu -> d ^ 2 = mu ^ 2 - 1 ->
  let wrong (x : vector) := if Rlt_dec 0 (x i) then Rmax (- u i) 0 else Rmax (u i) 0 in
  let p := keep x y i - pos u i in
  wrong y * wrong y - d ^ 2 * (wrong x * wrong x)
  <= (p - (y i - u i) - mu * p) ^ 2 - d ^ 2 * (p * p).
Proof.
  intros Hmu ->. cbv zeta. unfold keep.
  pose proof (pow2_ge_0 (y i - mu * u i)). pose proof (pow2_ge_0 (y i - u i)).
  assert (u i * y i <= 0 -> mu * (u i * y i) <= 0) by nra.
  assert (u i * u i <= mu ^ 2 * (u i * u i)) by (assert (1 <= mu ^ 2) by nra; nra).
  destruct (pattern_cases x i) as [[? ->]|[? ->]]; unfold pos, Rmax;
    repeat destruct Rlt_dec; repeat destruct Rle_dec; try lra; nra.
Qed.

Theorem wider_rate : Wider_rate.
Proof.
  intros m A c u x y r Hr Bound Sol St wrong. rewrite step_iff in St.
  assert (r * (1 / r) = 1) by (field; lra). assert (0 < 1 / r <= 1) by nra.
  set (d := (r - 1 / r) / 2). pose (mu := (r + 1 / r) / 2). pose (p := vsub (keep x y) (pos u)).
  assert (Hd : 0 <= d) by (unfold d; lra). assert (Hmu : 1 <= mu) by (unfold mu; nra).
  apply norm_le_multiple, Rminus_le; [easy|].
  eapply Rle_trans; [|apply (centred_gram_bound m A mu d p Hd)].
  - unfold dot. gather. apply sum_le. intros i Hi.
    replace (mulv m (gram m A) p i) with (p i - (y i - u i)).
    + apply (wrong_sign_term mu d u x y i Hmu). unfold d, mu. field. lra.
    + specialize (Sol i Hi). specialize (St i Hi). unfold vadd in Sol.
      rewrite mulv_sub_Id in Sol, St by easy. unfold p. rewrite mulv_sub. unfold vsub. lra.
  - intros v. specialize (Bound v). unfold mu, d. lra.
Qed.
