(** * Checkers of certificates, run over Q and proved sound over R *)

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

(** Aᵀ(z - Ax), for A with m rows and n columns. *)
Definition residual m n A z x :=
  let r := table m (fun i =>
    let a := row A i in qadd (entry z i) (- qsum n (fun j => entry a j * entry x j))%Q) in
  table n (fun j => qsum m (fun i => entry (row A i) j * entry r i)%Q).

Lemma residual_ok m n A z x : equal n (vec (residual m n A z x))
  (mulv m (transpose (mat A)) (vsub (vec z) (mulv n (mat A) (vec x)))).
Proof.
  intros j Hj. unfold residual. rewrite table_ok, qsum_ok by easy.
  apply sum_ext. intros i Hi. rewrite Q2R_mult. f_equal.
  etransitivity; [now apply table_ok|]. cbv beta.
  rewrite qadd_ok, Q2R_opp, qsum_ok. unfold vsub, Rminus. do 2 f_equal.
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

(** ** Cycles *)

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

(** The k iterates in xs follow each other, and each differs from the next. *)
Definition check_cycle m A z k xs :=
  ((0 <? k)%nat && all k (fun t =>
     let x := row xs t in let y := row xs (S t mod k) in
     check_step m A z x y &&
     existsb (fun i => negb (Qeq_bool (entry x i) (entry y i))) (seq 0 m)))%bool.

(** If the check succeeds, the method repeats xs for ever and finds no solution. *)
Theorem check_cycle_sound m A z k xs :
  check_cycle m A z k xs = true -> nonsingular m (mat A) ->
  let B := gram m (mat A) in let c := rhs m (mat A) (vec z) in
  let x t := mat xs (t mod k)%nat in
  run m B c x /\ forall t, ~ solves m B c (x t).
Proof.
  intros [Hk%Nat.ltb_lt H]%andb_prop PD%gram_definite B c x.
  assert (T : forall t, step m B c (x t) (x (S t)) /\ ~ equal m (x t) (x (S t))).
  { intros t. apply all_ok with (i := (t mod k)%nat) in H; [|apply Nat.mod_upper_bound; lia].
    replace (S (t mod k) mod k)%nat with (S t mod k)%nat in H
      by (symmetry; apply (Nat.add_mod_idemp_r 1 t k); lia).
    apply andb_prop in H as [St (i & Hi%in_seq & N)%existsb_exists].
    split; [now apply check_step_ok|]. intros E. specialize (E i ltac:(lia)).
    apply eqR_Qeq, Qeq_eq_bool in E. now rewrite E in N. }
  split; [intros t; apply T|]. intros t Sol%solves_iff. destruct (T t) as [St N].
  now apply N, (step_unique m B c PD (x t) (x t)).
Qed.
