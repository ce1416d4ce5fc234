(** * Checking strict bounds on the eigenvalues of AᵀA

    With A = N / d for a matrix N of integers, p / q is below the eigenvalues
    exactly if q NᵀN - p d² I is positive definite. *)

From Coq Require Import List QArith Qreals.
From Simcone Require Export CheckDefinite.
Open Scope R_scope.

Fixpoint zsum n (f : nat -> Z) : Z := match n with O => 0%Z | S n => (zsum n f + f n)%Z end.

Lemma zsum_ok n f : IZR (zsum n f) = sum n (fun i => IZR (f i)).
Proof. induction n; simpl; [easy | now rewrite plus_IZR, IHn]. Qed.

Definition has_denominator m A d :=
  all m (fun i => all m (fun j => Qden (entry (row A i) j) =? d)%positive).

Definition integer_gram m A : integer_matrix :=
  stored 0%Z m (fun i j =>
    zsum m (fun l => let a := row A l in Qnum (entry a i) * Qnum (entry a j))%Z).

Lemma integer_gram_ok m A d i j : has_denominator m A d = true -> (i < m)%nat -> (j < m)%nat ->
  IZR (integer_gram m A i j) = IZR (Zpos d) ^ 2 * gram m (mat A) i j.
Proof.
  intros H Hi Hj. unfold integer_gram. rewrite stored_ok; [| |easy..].
  - rewrite zsum_ok. unfold gram, mmul, transpose, mat, vec, Q2R. termwise l Hl.
    pose proof (all_ok _ _ (all_ok _ _ H l Hl)) as D.
    rewrite mult_IZR, !(fun j Hj => Peqb_true_eq _ _ (D j Hj)) by easy. field. now apply not_0_IZR.
  - intros a b _ _. apply eq_IZR. rewrite !zsum_ok. termwise l Hl. now rewrite Z.mul_comm.
Qed.

(** Whether sign (G / d² - bound I) is positive definite. *)
Definition check_bound m (G : integer_matrix) d (sign : Z) (bound : rational) :=
  let shift := (Qnum bound * (Zpos d * Zpos d))%Z in
  check_definite m (fun i j =>
    sign * (Zpos (Qden bound) * G i j - if (i =? j)%nat then shift else 0))%Z.

Lemma check_bound_sound m A d sign bound v : has_denominator m A d = true ->
  check_bound m (integer_gram m A) d sign bound = true -> ~ equal m v (fun _ => 0) ->
  0 < IZR sign * (dot m (mulv m (mat A) v) (mulv m (mat A) v) - Q2R bound * dot m v v).
Proof.
  intros D H Hv. apply check_definite_sound in H.
  2: { intros i j Hi Hj. unfold integer_gram. now rewrite stored_symmetric, Nat.eqb_sym. }
  pose (scale := IZR (Zpos (Qden bound)) * IZR (Zpos d) ^ 2).
  assert (0 < scale) by (apply Rmult_lt_0_compat; [|apply pow_lt]; now apply IZR_lt).
  specialize (H v Hv). change (dot m v (mulv m ?M v)) with (form m M v) in H.
  rewrite (form_lin m (scale * IZR sign) (gram m (mat A)) (- scale * IZR sign * Q2R bound) Id) in H.
  - rewrite form_Id in H. unfold form in H. rewrite gram_form in H.
    apply Rmult_lt_reg_l with scale; lra.
  - intros i j Hi Hj. unfold real_matrix, scale, Q2R.
    rewrite mult_IZR, minus_IZR, diagonal_ok, !mult_IZR, (integer_gram_ok m A d) by easy.
    field. now apply not_0_IZR.
Qed.

(** The entries of A must be written over one denominator. *)
Definition check_spectrum m A (lower upper : rational) :=
  let d := Qden (entry (row A 0) 0) in
  if (has_denominator m A d && negb (Qle_bool lower 0))%bool then
    let G := integer_gram m A in
    if check_bound m G d 1 lower then check_bound m G d (-1) upper else false
  else false.

Theorem check_spectrum_sound m A lower upper : check_spectrum m A lower upper = true ->
  0 < Q2R lower /\
  forall v, ~ equal m v (fun _ => 0) ->
    Q2R lower * dot m v v < dot m (mulv m (mat A) v) (mulv m (mat A) v) < Q2R upper * dot m v v.
Proof.
  unfold check_spectrum. intros Up. pose proof (Qle_bool_ok lower 0) as Positive.
  destruct has_denominator eqn:D in Up; [|easy]. destruct (Qle_bool lower 0); [easy|].
  cbn [andb negb] in Up. destruct check_bound eqn:Lo in Up; [|easy].
  rewrite (is_zero_ok 0) in Positive by easy. split; [easy|]. intros v Hv.
  apply (check_bound_sound _ _ _ _ _ v D) in Lo, Up; [lra | easy..].
Qed.
