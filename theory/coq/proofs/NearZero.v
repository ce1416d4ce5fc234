(** * Properties of all small positive numbers, and descent by a fixed amount *)

From Coq Require Import Classical.
From Simcone Require Export Newton.

Definition near_zero (Q : R -> Prop) := exists eps, 0 < eps /\ forall e, 0 < e <= eps -> Q e.

Lemma near_zero_always (Q : R -> Prop) : (forall e, Q e) -> near_zero Q.
Proof. exists 1. split; [lra | auto]. Qed.

Lemma near_zero_below K a : 0 <= K -> 0 < a -> near_zero (fun e => e * K < a).
Proof.
  intros HK Ha. assert (E : a / (K + 1) * (K + 1) = a) by (field; lra).
  exists (a / (K + 1)). split; [apply Rdiv_lt_0_compat; lra | intros; nra].
Qed.

(** There are finitely many patterns, so one bound serves them all. *)
Lemma near_zero_uniform n (Q : vector -> R -> Prop) :
  (forall x, near_zero (fun e => forall y, same_pattern n x y -> Q y e)) ->
  near_zero (fun e => forall y, Q y e).
Proof.
  intros H. assert (G : forall N, near_zero (fun e => forall y, (code n y < N)%nat -> Q y e)).
  { induction N as [|N (a & Ha & IH)]; [apply near_zero_always; lia|].
    destruct (classic (exists x, code n x = N)) as [[x E]|None].
    - destruct (H x) as (b & Hb & Hx). exists (Rmin a b). split; [now apply Rmin_pos|].
      intros e He y Hy. pose proof (Rmin_l a b). pose proof (Rmin_r a b).
      destruct (Nat.eq_dec (code n y) N); [|apply IH; [lra | lia]].
      apply Hx; [lra | apply code_pattern; congruence].
    - exists a. split; [easy|]. intros e He y Hy. apply IH; [easy|].
      assert (code n y <> N) by eauto. lia. }
  destruct (G (2 ^ n)%nat) as (a & Ha & Hq). exists a. auto using code_bound.
Qed.

(** Induction on a real measure that is not negative and falls by eps. *)
Lemma descent {X} (f : X -> R) eps (Q : X -> Prop) : 0 < eps ->
  (forall x, (forall y, 0 <= f y <= f x - eps -> Q y) -> Q x) -> forall x, Q x.
Proof.
  intros He H x. assert (exists N, f x < INR N * eps) as [N HN].
  { destruct (near_zero_below (Rabs (f x)) eps (Rabs_pos _) He) as (a & Ha & Small).
    destruct (archimed_cor1 a Ha) as (N & HN & Positive%lt_0_INR). exists N.
    pose proof (Rinv_0_lt_compat _ Positive). specialize (Small (/ INR N) ltac:(lra)).
    apply (Rmult_lt_compat_l (INR N)) in Small; [|easy].
    rewrite <- Rmult_assoc, Rinv_r in Small by lra. pose proof (Rle_abs (f x)). lra. }
  revert x HN.
  induction N; intros x HN; apply H; intros y Hy; [simpl in HN; lra|].
  apply IHN. rewrite S_INR in HN. lra.
Qed.
