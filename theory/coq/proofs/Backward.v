(** * A nearby problem that given coefficients solve

    Column j is stretched by a factor d j, and tilted by t j times a vector y.  The tilts are
    chosen so that y meets Moreau's conditions as the residual of x. *)

From Simcone Require Export Cones Bounds Norms.

Section Moved.

Variables (m n : nat) (A A' : matrix) (x y d t : vector).
Hypothesis moved : forall i j, A' i j = d j * A i j - t j * y i.

Lemma moved_solution : nonnegative n x ->
  (forall j, (j < n)%nat ->
     let w := d j * dot m (column A j) y - t j * dot m y y in w <= 0 /\ w * x j = 0) ->
  is_solution m n A' (vadd (mulv n A' x) y) x.
Proof.
  intros X W. split; [easy|]. apply moreau_conditions. intros j Hj. split; [now apply X|].
  replace (mulv m _ _ j) with (d j * dot m (column A j) y - t j * dot m y y); [now apply W|].
  unfold mulv at 1. unfold dot at 1 2 3. termwise i Hi.
  unfold transpose, column, vsub, vadd. rewrite moved. ring.
Qed.

Lemma moved_column j i :
  vsub (column A' j) (column A j) i = (d j - 1) * column A j i + - t j * y i.
Proof. unfold vsub, column. rewrite moved. ring. Qed.

Lemma moved_point i : mulv n A' x i = mulv n A (fun j => d j * x j) i - dot n t x * y i.
Proof. unfold mulv, dot. termwise j Hj. rewrite moved. ring. Qed.

End Moved.

Lemma sum_abs_le n f : Rabs (sum n f) <= sum n (fun j => Rabs (f j)).
Proof.
  induction n; simpl; [rewrite Rabs_R0; lra|]. pose proof (Rabs_triang (sum n f) (f n)). lra.
Qed.

(** Take t j = v j / ‖y‖², and bound each distance by the triangle inequality. *)
Theorem backward_witness : Backward_witness.
Proof.
  intros m n A z x y d X Y slack v A' z'. pose (t j := v j / dot m y y).
  assert (Size : 0 < dot m y y) by (rewrite <- norm_square; nra).
  assert (Moved : forall i j, A' i j = d j * A i j - t j * y i) by (intros; unfold A', t; lra).
  assert (Tilt : forall j, Rabs (t j) * norm m y = Rabs (v j) / norm m y).
  { intros j. unfold t, Rdiv. rewrite Rabs_mult, Rabs_inv, (Rabs_pos_eq (dot m y y)) by lra.
    rewrite <- norm_square. field. lra. }
  split; [|split].
  - apply (moved_solution m n A A' x y d t Moved X). intros j Hj. specialize (X j Hj).
    replace (t j * dot m y y) with (v j) by (unfold t; field; lra).
    fold (slack j). unfold v. signs; nra.
  - intros j _. rewrite <- Tilt, <- (Rabs_Ropp (t j)). apply norm_lin.
    intros i _. now apply moved_column.
  - set (rest := vsub (vsub z _) y). rewrite norm_sub_comm.
    eapply Rle_trans; [apply (norm_lin m 1 rest (dot n t x) y)|].
    { intros i _. unfold rest, z', vsub, vadd. rewrite (moved_point n A A' x y d t Moved). ring. }
    rewrite Rabs_R1, Rmult_1_l. apply Rplus_le_compat_l.
    eapply Rle_trans; [apply Rmult_le_compat_r, sum_abs_le; lra|].
    right. unfold Rdiv. termwise j Hj. rewrite Rabs_mult, (Rabs_pos_eq (x j)) by now apply X.
    rewrite (Rmult_comm _ (x j)), !Rmult_assoc. f_equal. apply Tilt.
Qed.
