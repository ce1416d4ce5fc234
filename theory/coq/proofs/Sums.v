(** * Finite sums, dot products and matrices *)

From Coq Require Export Reals Lra Lia Psatz.
From Simcone Require Export Definitions Threshold Paper.

(** ** Sums *)

Lemma sum_ext n f g : (forall i, (i < n)%nat -> f i = g i) -> sum n f = sum n g.
Proof. induction n; intros H; simpl; [easy|]. rewrite IHn, H; auto. Qed.

Lemma sum_le n f g : (forall i, (i < n)%nat -> f i <= g i) -> sum n f <= sum n g.
Proof. induction n; intros H; simpl; [lra|]. apply Rplus_le_compat; auto. Qed.

Lemma sum_const n a : sum n (fun _ => a) = INR n * a.
Proof. induction n; [simpl; ring|]. rewrite S_INR. simpl. lra. Qed.

Lemma sum_add n f g : sum n f + sum n g = sum n (fun i => f i + g i).
Proof. induction n; simpl; lra. Qed.

Lemma sum_sub n f g : sum n f - sum n g = sum n (fun i => f i - g i).
Proof. induction n; simpl; lra. Qed.

Lemma sum_opp n f : - sum n f = sum n (fun i => - f i).
Proof. induction n; simpl; lra. Qed.

Lemma sum_mul_l n a f : a * sum n f = sum n (fun i => a * f i).
Proof. induction n; simpl; lra. Qed.

Lemma sum_mul_r n a f : sum n f * a = sum n (fun i => f i * a).
Proof. induction n; simpl; lra. Qed.

(** Turn each linear combination of sums into one sum. *)
Ltac gather :=
  repeat first [rewrite sum_add | rewrite sum_sub | rewrite sum_opp
               | rewrite sum_mul_l | rewrite sum_mul_r].

(** Prove an equation between linear combinations of sums term by term. *)
Tactic Notation "termwise" ident(i) ident(Hi) := gather; apply sum_ext; intros i Hi.

Lemma sum_zero n f : (forall i, (i < n)%nat -> f i = 0) -> sum n f = 0.
Proof. intros H. rewrite (sum_ext _ _ _ H), sum_const. ring. Qed.

Lemma sum_nonneg n f : (forall i, (i < n)%nat -> 0 <= f i) -> 0 <= sum n f.
Proof. intros H. rewrite <- (sum_zero n (fun _ => 0)) by easy. now apply sum_le. Qed.

Lemma term_le_sum n f j :
  (forall i, (i < n)%nat -> 0 <= f i) -> (j < n)%nat -> f j <= sum n f.
Proof.
  induction n; intros H Hj; [lia|]. simpl. destruct (Nat.eq_dec j n) as [->|].
  - assert (0 <= sum n f) by (apply sum_nonneg; auto). lra.
  - assert (f j <= sum n f) by (apply IHn; auto; lia). assert (0 <= f n) by auto. lra.
Qed.

Lemma sum_single n f j :
  (j < n)%nat -> (forall i, (i < n)%nat -> i <> j -> f i = 0) -> sum n f = f j.
Proof.
  induction n; intros Hj H; [lia|]. simpl. destruct (Nat.eq_dec j n) as [->|].
  - rewrite sum_zero; [ring|]. intros; apply H; lia.
  - rewrite IHn, (H n); auto; [ring | lia].
Qed.

Lemma sum_swap n m (f : nat -> nat -> R) :
  sum n (fun i => sum m (fun j => f i j)) = sum m (fun j => sum n (fun i => f i j)).
Proof. induction n; simpl; [now rewrite sum_zero | now rewrite IHn, sum_add]. Qed.

Lemma sum_first n f : sum (S n) f = f O + sum n (fun i => f (S i)).
Proof. induction n; simpl in *; lra. Qed.

Lemma sum_shift n f : f n = f O -> sum n (fun i => f (S i)) = sum n f.
Proof. pose proof (sum_first n f). simpl in *. lra. Qed.

Lemma sum_split n m f : sum (n + m) f = sum n f + sum m (fun i => f (n + i)%nat).
Proof. induction m; [rewrite Nat.add_0_r | rewrite Nat.add_succ_r]; simpl; lra. Qed.

(** ** The identity matrix *)

Lemma Id_same i : Id i i = 1.
Proof. unfold Id. now destruct Nat.eq_dec. Qed.

Lemma Id_other i j : i <> j -> Id i j = 0.
Proof. unfold Id. now destruct Nat.eq_dec. Qed.

Lemma Id_sym i j : Id i j = Id j i.
Proof. unfold Id. do 2 destruct Nat.eq_dec; congruence. Qed.

Lemma sum_Id n i f : (i < n)%nat -> sum n (fun j => Id i j * f j) = f i.
Proof.
  intros Hi. rewrite (sum_single _ _ i Hi), Id_same; [ring|].
  intros. rewrite Id_other by auto. ring.
Qed.

Lemma mulv_Id m v i : (i < m)%nat -> mulv m Id v i = v i.
Proof. apply sum_Id. Qed.

Lemma mulv_sub_Id m B v i : (i < m)%nat -> mulv m (msub B Id) v i = mulv m B v i - v i.
Proof.
  intros Hi. rewrite <- (mulv_Id m v i Hi). unfold mulv, dot, msub. termwise j Hj. ring.
Qed.

(** ** Dot products *)

Lemma dot_comm m u v : dot m u v = dot m v u.
Proof. apply sum_ext. intros. ring. Qed.

Lemma dot_ext m u u' v v' : equal m u u' -> equal m v v' -> dot m u v = dot m u' v'.
Proof. intros Hu Hv. apply sum_ext. intros. now rewrite Hu, Hv. Qed.

(** Linearity, in the form in which it is easiest to use. *)
Lemma dot_lin m r a u b v w : (forall i, (i < m)%nat -> w i = a * u i + b * v i) ->
  dot m r w = a * dot m r u + b * dot m r v.
Proof. intros H. unfold dot. termwise i Hi. rewrite H by easy. ring. Qed.

Lemma dot_zero m u v : equal m v (fun _ => 0) -> dot m u v = 0.
Proof. intros H. apply sum_zero. intros. rewrite H by easy. ring. Qed.

Lemma dot_nonneg m v : 0 <= dot m v v.
Proof. apply sum_nonneg. intros. nra. Qed.

Lemma square_le_dot m v i : (i < m)%nat -> v i * v i <= dot m v v.
Proof. apply (term_le_sum m (fun i => v i * v i)). intros. nra. Qed.

Lemma dot_definite m v : dot m v v <= 0 -> equal m v (fun _ => 0).
Proof. intros H i Hi. pose proof (square_le_dot m v i Hi). nra. Qed.

Lemma dot_expand m a u b v w : (forall i, (i < m)%nat -> w i = a * u i + b * v i) ->
  dot m w w = a ^ 2 * dot m u u + 2 * a * b * dot m u v + b ^ 2 * dot m v v.
Proof. intros H. unfold dot. termwise i Hi. rewrite H by easy. ring. Qed.

(** ** Matrices *)

Lemma mulv_ext m M u v i : equal m u v -> mulv m M u i = mulv m M v i.
Proof. now apply dot_ext. Qed.

Lemma mulv_lin m M a u b v w i : (forall j, (j < m)%nat -> w j = a * u j + b * v j) ->
  mulv m M w i = a * mulv m M u i + b * mulv m M v i.
Proof. apply dot_lin. Qed.

Lemma mulv_sub m M u v i : mulv m M (vsub u v) i = mulv m M u i - mulv m M v i.
Proof. rewrite (mulv_lin m M 1 u (-1) v); intros; unfold vsub; ring. Qed.

Lemma mulv_mmul m M N v i : mulv m (mmul m M N) v i = mulv m M (mulv m N v) i.
Proof.
  unfold mulv, dot, mmul. erewrite sum_ext by (intros; apply sum_mul_r).
  rewrite sum_swap. termwise j Hj. termwise l Hl. ring.
Qed.

Lemma dot_adjoint m M u v :
  dot m u (mulv m M v) = dot m (mulv m (transpose M) u) v.
Proof.
  unfold mulv, dot, transpose. erewrite sum_ext by (intros; apply sum_mul_l).
  rewrite sum_swap. termwise j Hj. termwise i Hi. ring.
Qed.

Lemma dot_symmetric m M u v :
  symmetric m M -> dot m u (mulv m M v) = dot m (mulv m M u) v.
Proof.
  intros H. rewrite dot_adjoint. apply dot_ext; [|easy].
  intros i Hi. apply dot_ext; [|easy]. intros j Hj. now apply H.
Qed.
