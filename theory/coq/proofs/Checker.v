(** * Arithmetic over Q, proved sound over R, and the checker of projections *)

From Coq Require Import List QArith Qreals.
From Simcone Require Export Cones Claims.
Import ListNotations.
Open Scope R_scope.

(** ** Arithmetic *)

(** Addition that keeps a shared denominator, and so needs no gcd. *)
Definition qadd (a b : rational) : rational :=
  if (Qnum a =? 0)%Z then b
  else if (Qnum b =? 0)%Z then a
  else if (Qden a =? Qden b)%positive then Qnum a + Qnum b # Qden a
  else (a + b)%Q.

Fixpoint qsum n (f : nat -> rational) : rational :=
  match n with O => 0%Q | S n => qadd (qsum n f) (f n) end.

Definition table n (f : nat -> rational) := map f (seq 0 n).
Definition all n (f : nat -> bool) := forallb f (seq 0 n).
Definition is_zero (a : rational) := (Qnum a =? 0)%Z.

Lemma is_zero_ok a : is_zero a = true -> Q2R a = 0.
Proof. intros E%Z.eqb_eq. unfold Q2R. rewrite E. ring. Qed.

Lemma qadd_ok a b : Q2R (qadd a b) = Q2R a + Q2R b.
Proof.
  unfold qadd. destruct (Qnum a =? 0)%Z eqn:A; [rewrite (is_zero_ok a A); ring|].
  destruct (Qnum b =? 0)%Z eqn:B; [rewrite (is_zero_ok b B); ring|].
  destruct (Pos.eqb_spec (Qden a) (Qden b)) as [E|]; [|apply Q2R_plus].
  unfold Q2R. simpl. rewrite plus_IZR, E. ring.
Qed.

Lemma qsum_ok n f : Q2R (qsum n f) = sum n (fun i => Q2R (f i)).
Proof. induction n; simpl; [now apply is_zero_ok | now rewrite qadd_ok, IHn]. Qed.

Lemma table_ok n f i : (i < n)%nat -> vec (table n f) i = Q2R (f i).
Proof.
  intros. unfold vec, entry, table.
  rewrite (nth_indep _ _ (f O)), map_nth, seq_nth; now rewrite ?map_length, ?seq_length.
Qed.

Lemma all_ok n f : all n f = true -> forall i, (i < n)%nat -> f i = true.
Proof. unfold all. rewrite forallb_forall. intros H i Hi. apply H, in_seq. lia. Qed.

Lemma Qle_bool_ok a b : if Qle_bool a b then Q2R a <= Q2R b else Q2R b < Q2R a.
Proof.
  destruct (Qle_bool a b) eqn:E; [now apply Qle_Rle, Qle_bool_iff|].
  apply Qlt_Rlt, Qnot_le_lt. rewrite <- Qle_bool_iff. congruence.
Qed.

(** Aᵀ(z - Ax), for A with m rows and n columns.  The difference does not use [qadd]: a zero in z
    or Ax would give that entry its own denominator, and those would multiply in the last sum. *)
Definition residual m n A z x :=
  let r := table m (fun i =>
    let a := row A i in (entry z i - qsum n (fun j => entry a j * entry x j))%Q) in
  table n (fun j => qsum m (fun i => entry (row A i) j * entry r i)%Q).

Lemma residual_ok m n A z x : equal n (vec (residual m n A z x))
  (mulv m (transpose (mat A)) (vsub (vec z) (mulv n (mat A) (vec x)))).
Proof.
  intros j Hj. unfold residual. rewrite table_ok, qsum_ok by easy.
  apply sum_ext. intros i Hi. rewrite Q2R_mult. f_equal.
  etransitivity; [now apply table_ok|]. cbv beta.
  rewrite Q2R_minus, qsum_ok. unfold vsub. f_equal.
  apply sum_ext. intros. apply Q2R_mult.
Qed.

(** ** Projections *)

Definition check_projection m n A z x :=
  let w := residual m n A z x in
  all n (fun j => Qle_bool 0 (entry x j) && Qle_bool (entry w j) 0
                  && (is_zero (entry x j) || is_zero (entry w j)))%bool.

(** If the check succeeds, x ≥ 0 and Ax is the projection of z onto the cone of A. *)
Theorem check_projection_sound m n A z x : check_projection m n A z x = true ->
  is_solution m n (mat A) (vec z) (vec x).
Proof.
  intros H. unfold check_projection in H. set (w := residual m n A z x) in *.
  assert (M : forall j, (j < n)%nat -> 0 <= vec x j /\ vec w j <= 0 /\ vec w j * vec x j = 0).
  { intros j Hj. apply (fun H => all_ok _ _ H j Hj) in H.
    apply andb_prop in H as [[X W]%andb_prop Z%Bool.orb_prop].
    pose proof (Qle_bool_ok 0 (entry x j)) as X'. pose proof (Qle_bool_ok (entry w j) 0) as W'.
    rewrite X in X'. rewrite W in W'. rewrite (is_zero_ok 0) in X', W' by easy.
    repeat split; try easy. unfold vec. destruct Z as [->%is_zero_ok | ->%is_zero_ok]; ring. }
  split; [intros j Hj; now apply M|].
  apply moreau_conditions. intros j Hj. rewrite <- (residual_ok m n) by easy. now apply M.
Qed.
