(** * Damped Newton is never stuck, ends, and ends at the projection *)

From Coq Require Import Classical.
From Simcone Require Export Merit.

Theorem damped_progress : Damped_progress.
Proof.
  intros m n A z [v l] Hl. simpl in Hl. pose (x := slack m n A z v).
  destruct (ridge_exists m n A z x l Hl) as [w Step], (least_step_exists m n A z x) as [u Least].
  destruct (classic (none_wrong m n A z x w)); [destruct (classic (none_wrong m n A z x u))|].
  - left. exists u. now apply (test_passed m n A z v l w).
  - right. exists (w, l / 8). split; [now apply (next_cut m n A z v l w u) | simpl; lra].
  - right. destruct (best_length_exists m n A z l Hl v w) as [s Best].
    exists (toward v w s, l). split; [|easy]. apply (next_move m n A z v l w); try easy.
    exists s, s. split; [easy|]. destruct Best. split; [lra | now left].
Qed.

(** λ can be cut only finitely often, as the test passes once it is small.
    Between two cuts, ψ can fall by a fixed amount only finitely often. *)
Lemma every_run_ends m n A z l : 0 < l ->
  forall v, Acc (fun after before => next_state m n A z before after) (v, l).
Proof.
  destruct (test_passes m n A z) as (small & Hsmall & Passes).
  pattern l. apply (descent (fun l => l) (small / 2)); [lra|]. clear l. intros l After_cut Hl.
  destruct (fixed_gain m n A z l Hl) as (gain & Hgain & Falls).
  apply (descent (merit m n A z l) gain); [easy|]. intros v After_move.
  constructor. intros state Next. inversion Next as [? ? w v'|? ? w u]; subst.
  - apply After_move. split; [now apply merit_nonneg|].
    apply (Falls gain ltac:(lra) (slack m n A z v) v w); easy.
  - destruct (Rle_lt_dec l small); [|apply After_cut; lra].
    absurd (none_wrong m n A z (slack m n A z v) u); [easy|]. now apply (Passes l) with w.
Qed.

Theorem damped_termination : Damped_termination.
Proof.
  intros m n A z state start Hl.
  pose proof (every_run_ends m n A z _ Hl (fst (state start))) as Ends. clear Hl.
  rewrite <- surjective_pairing in Ends. remember (state start) as s eqn:E. revert start E.
  induction Ends as [s _ IH]. intros start -> Run.
  apply (IH (state (S start))) with (S start); auto. intros. apply Run. lia.
Qed.

(** A passed test is Moreau's conditions. *)
Theorem damped_answer : Damped_answer.
Proof.
  intros m n A z state u' [v l w u _ _ [Step _] Right]. apply optimal_solution. intros j Hj.
  change (dot m (column A j) (vsub z (mulv n A u))) with (slack m n A z u j).
  destruct (Step j Hj) as [On Off], (Right j Hj), (Rlt_le_dec 0 (slack m n A z v j)).
  - rewrite On by easy. lra.
  - rewrite Off by easy. lra.
Qed.
