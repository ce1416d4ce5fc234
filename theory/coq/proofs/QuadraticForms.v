(** * Two ways to pass positive definiteness from one matrix to another *)

From Simcone Require Export Sums.

Definition form n (M : matrix) (v : vector) := dot n v (mulv n M v).

Lemma form_sum n M v : form n M v = sum n (fun i => sum n (fun j => M i j * v i * v j)).
Proof. unfold form, mulv, dot. termwise i Hi. termwise j Hj. ring. Qed.

Lemma form_lin n a M b N P v :
  (forall i j, (i < n)%nat -> (j < n)%nat -> P i j = a * M i j + b * N i j) ->
  form n P v = a * form n M v + b * form n N v.
Proof. intros H. rewrite !form_sum. termwise i Hi. termwise j Hj. rewrite H by easy. ring. Qed.

Lemma form_Id n v : form n Id v = dot n v v.
Proof. apply dot_ext; [easy|]. intros i. apply mulv_Id. Qed.

Lemma definite_empty M : positive_definite 0 M.
Proof. intros v []. intros i Hi. lia. Qed.

Lemma definite_scale n M d N : 0 < d ->
  (forall i j, (i < n)%nat -> (j < n)%nat -> M i j = d * N i j) ->
  positive_definite n N -> positive_definite n M.
Proof.
  intros Hd E PD v Hv%PD. fold (form n M v). fold (form n N v) in Hv.
  rewrite (form_lin n d N 0 N); [nra|]. intros. rewrite E by easy. ring.
Qed.

(** ** Eliminating the last variable *)

(** The Schur complement of the pivot M n n, times that pivot. *)
Definition schur n (M : matrix) : matrix := fun i j => M n n * M i j - M i n * M j n.

Lemma form_last n M v : symmetric (S n) M ->
  form (S n) M v = form n M v + 2 * v n * dot n (column M n) v + M n n * v n ^ 2.
Proof.
  intros Sym. rewrite !form_sum. simpl sum. rewrite <- sum_add.
  enough (sum n (fun i => M i n * v i * v n) + sum n (fun j => M n j * v n * v j)
          = 2 * v n * dot n (column M n) v) by lra.
  unfold dot, column. termwise i Hi. rewrite (Sym n i) by lia. ring.
Qed.

Lemma form_schur n M v :
  form n (schur n M) v = M n n * form n M v - dot n (column M n) v * dot n (column M n) v.
Proof.
  rewrite !form_sum. unfold dot, column, schur. rewrite sum_mul_r.
  termwise i Hi. rewrite (sum_mul_l n (M i n * v i)). termwise j Hj. ring.
Qed.

(** Complete the square in the last variable. *)
Lemma definite_schur n M : symmetric (S n) M -> 0 < M n n ->
  positive_definite n (schur n M) -> positive_definite (S n) M.
Proof.
  intros Sym Pivot PD v Hv. fold (form (S n) M v). rewrite form_last by easy.
  destruct (Rle_dec (dot n v v) 0) as [Z%dot_definite | NZ].
  - assert (v n <> 0).
    { intros E. apply Hv. intros i Hi. destruct (Nat.eq_dec i n) as [->|]; [easy | apply Z; lia]. }
    unfold form. rewrite (dot_comm n v), !dot_zero by easy. assert (0 < v n ^ 2) by nra. nra.
  - assert (F : 0 < form n (schur n M) v).
    { apply PD. intros Z. rewrite dot_zero in NZ by easy. lra. }
    rewrite form_schur in F. pose proof (pow2_ge_0 (M n n * v n + dot n (column M n) v)).
    apply Rmult_lt_reg_l with (M n n); lra.
Qed.

(** ** Rounding down *)

(** Each term is at least -d (v_i² + v_j²) / 2. *)
Lemma form_small n E d v : (forall i j, (i < n)%nat -> (j < n)%nat -> 0 <= E i j <= d) ->
  - d * INR n * dot n v v <= form n E v.
Proof.
  intros H. rewrite form_sum.
  apply Rle_trans with
    (sum n (fun i => sum n (fun j => - d / 2 * (v i * v i) + - d / 2 * (v j * v j)))).
  - erewrite sum_ext by (intros; now rewrite <- sum_add, sum_const, <- sum_mul_l).
    rewrite <- sum_add, sum_const, <- !sum_mul_l. unfold dot. lra.
  - apply sum_le. intros i Hi. apply sum_le. intros j Hj. specialize (H i j Hi Hj).
    pose proof (pow2_ge_0 (v i + v j)). assert (0 <= v i * v i + v j * v j) by nra. nra.
Qed.

(** N is M / d rounded down, less n on the diagonal, which outweighs the rounding errors. *)
Lemma definite_rounded n M d N : 0 < d ->
  (forall i j, (i < n)%nat -> (j < n)%nat -> 0 <= M i j - d * (N i j + INR n * Id i j) <= d) ->
  positive_definite n N -> positive_definite n M.
Proof.
  intros Hd H PD v Hv%PD. fold (form n M v). fold (form n N v) in Hv.
  pose (F i j := N i j + INR n * Id i j).
  pose proof (form_small n (fun i j => M i j - d * F i j) d v H) as Small.
  rewrite (form_lin n 1 M (- d) F), (form_lin n 1 N (INR n) Id F), form_Id in Small
    by (intros; unfold F; ring).
  nra.
Qed.
