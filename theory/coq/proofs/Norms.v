(** * The Euclidean norm *)

From Simcone Require Export Sums.

Lemma dot_sub_r m u v w : dot m u (vsub v w) = dot m u v - dot m u w.
Proof. unfold dot, vsub. termwise i Hi. ring. Qed.

Lemma dot_sub_l m u v w : dot m (vsub u v) w = dot m u w - dot m v w.
Proof. unfold dot, vsub. termwise i Hi. ring. Qed.

Lemma norm_nonneg m v : 0 <= norm m v.
Proof. apply sqrt_pos. Qed.

Lemma norm_square m v : norm m v * norm m v = dot m v v.
Proof. apply sqrt_sqrt, dot_nonneg. Qed.

Lemma norm_ext m u v : equal m u v -> norm m u = norm m v.
Proof. intros E. unfold norm. f_equal. now apply dot_ext. Qed.

Lemma norm_zero m v : equal m v (fun _ => 0) -> norm m v = 0.
Proof. intros E. unfold norm. now rewrite dot_zero, sqrt_0. Qed.

Lemma norm_definite m v : norm m v <= 0 -> equal m v (fun _ => 0).
Proof. intros H. apply dot_definite. rewrite <- norm_square. pose proof (norm_nonneg m v). nra. Qed.

Lemma norm_le_iff m v b : 0 <= b -> norm m v <= b <-> dot m v v <= b * b.
Proof. intros Hb. rewrite <- norm_square. pose proof (norm_nonneg m v). split; nra. Qed.

Lemma norm_le_of_square m v b : 0 <= b -> dot m v v <= b * norm m v -> norm m v <= b.
Proof. rewrite <- norm_square. nra. Qed.

Lemma norm_scale m a u v : (forall i, (i < m)%nat -> v i = a * u i) ->
  norm m v = Rabs a * norm m u.
Proof.
  intros E. unfold norm. rewrite <- sqrt_Rsqr_abs, <- sqrt_mult_alt by apply Rle_0_sqr.
  f_equal. unfold dot, Rsqr. termwise i Hi. rewrite E by easy. ring.
Qed.

Lemma norm_sub_comm m u v : norm m (vsub u v) = norm m (vsub v u).
Proof. unfold norm. f_equal. rewrite !dot_sub_l, !dot_sub_r. ring. Qed.

(** Expand the square of ‖v‖u - ‖u‖v. *)
Lemma cauchy_schwarz m u v : dot m u v <= norm m u * norm m v.
Proof.
  destruct (Rle_lt_dec (norm m u) 0) as [Z%norm_definite|Hu].
  { rewrite dot_comm, dot_zero, (norm_zero m u) by easy. lra. }
  destruct (Rle_lt_dec (norm m v) 0) as [Z%norm_definite|Hv].
  { rewrite dot_zero, (norm_zero m v) by easy. lra. }
  pose proof (dot_nonneg m (fun i => norm m v * u i + - norm m u * v i)) as H.
  rewrite (dot_expand m (norm m v) u (- norm m u) v), <- !norm_square in H by easy.
  apply Rmult_le_reg_l with (norm m u * norm m v); [now apply Rmult_lt_0_compat | lra].
Qed.

Lemma cauchy_schwarz_abs m u v : Rabs (dot m u v) <= norm m u * norm m v.
Proof.
  apply Rabs_le. split; [|apply cauchy_schwarz].
  pose proof (cauchy_schwarz m u (fun i => - (1) * v i)) as H.
  rewrite (norm_scale m (- (1)) v (fun i => - (1) * v i)), Rabs_Ropp, Rabs_R1 in H by easy.
  rewrite (dot_lin m u (-1) v 0 v) in H by (intros; ring). lra.
Qed.

Lemma norm_triangle m u v w : (forall i, (i < m)%nat -> w i = u i + v i) ->
  norm m w <= norm m u + norm m v.
Proof.
  intros E. pose proof (norm_nonneg m u). pose proof (norm_nonneg m v).
  apply norm_le_iff; [lra|]. pose proof (cauchy_schwarz m u v).
  rewrite (dot_expand m 1 u 1 v), <- !norm_square by (intros; rewrite E; [ring | easy]). lra.
Qed.

Lemma norm_lin m a u b v w : (forall i, (i < m)%nat -> w i = a * u i + b * v i) ->
  norm m w <= Rabs a * norm m u + Rabs b * norm m v.
Proof.
  intros E. rewrite <- (norm_scale m a u (fun i => a * u i)) by easy.
  rewrite <- (norm_scale m b v (fun i => b * v i)) by easy. now apply norm_triangle.
Qed.

Lemma distance_triangle m u v w : norm m (vsub u w) <= norm m (vsub u v) + norm m (vsub v w).
Proof. apply norm_triangle. intros. unfold vsub. ring. Qed.
