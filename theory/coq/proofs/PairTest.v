(** * The patterns of a run pass the pair test; no cycle in the plane *)

From Coq Require Import Bool List.
From Simcone Require Export PatternSearch Cones.

Definition is_plus (r : R) : bool := if Rlt_dec 0 r then true else false.
Definition pattern_of m (x : vector) : pattern := map (fun i => is_plus (x i)) (seq 0 m).

Lemma sign_pattern_of m x i : (i < m)%nat -> sign (pattern_of m x) i = is_plus (x i).
Proof.
  intros Hi. unfold sign, pattern_of. set (f j := is_plus (x j)).
  rewrite (nth_indep _ false (f O)), map_nth, seq_nth; try easy.
  now rewrite map_length, seq_length.
Qed.

Lemma pattern_of_same m x y : pattern_of m x = pattern_of m y -> same_pattern m x y.
Proof.
  intros E i Hi. apply (f_equal (fun a => sign a i)) in E.
  rewrite !sign_pattern_of in E by easy. unfold is_plus in E.
  destruct (Rlt_dec 0 (x i)), (Rlt_dec 0 (y i)); try easy; signs.
Qed.

Lemma pattern_of_equal m x y : equal m x y -> pattern_of m x = pattern_of m y.
Proof. intros E. apply map_ext_in. intros i Hi%in_seq. now rewrite E by lia. Qed.

(** If two steps fail the test, each coordinate meets the condition of [monotone]. *)
Lemma steps_pass_pair_test m B c x x' y y' :
  positive_definite m B -> step m B c x x' -> step m B c y y' ->
  pair_test m (pattern_of m x, pattern_of m x') (pattern_of m y, pattern_of m y') = true.
Proof.
  rewrite !step_iff. intros PD Sx Sy. unfold pair_test.
  destruct pattern_eq_dec as [|Differ]; [easy|]. apply not_false_is_true. intros Fails.
  apply Differ, pattern_of_equal, (monotone m B PD (keep x x') x' (keep y y') y'); intros i Hi.
  - now rewrite Sx, Sy.
  - apply (existsb_nth _ _ (n := i) O) in Fails; [|now rewrite seq_length].
    rewrite seq_nth, !sign_pattern_of in Fails by easy. unfold keep, is_plus in *. simpl in Fails.
    destruct (pattern_cases x i) as [[? ->]|[? ->]], (pattern_cases y i) as [[? ->]|[? ->]];
      try lra; repeat destruct Rlt_dec; try easy; nra.
Qed.

(** The test [excluded] accepts the patterns of no true 3-cycle. *)
Definition excludes_cycles m B (excluded : pattern -> pattern -> pattern -> bool) :=
  forall c x0 x1 x2, step m B c x2 x0 -> step m B c x0 x1 -> step m B c x1 x2 ->
  excluded (pattern_of m x0) (pattern_of m x1) (pattern_of m x2) = true -> equal m x0 x1.

Theorem ends_by_search m A excluded : nonsingular m A ->
  excludes_cycles m (gram m A) excluded -> search_succeeds m excluded = true -> always_ends m A.
Proof.
  intros PD%gram_definite Excl Search z x Run.
  destruct (search_sound m excluded (fun n => pattern_of m (x n))) as [n E%pattern_of_same].
  - intros n. unfold pattern_of. now rewrite map_length, seq_length.
  - intros j l. now apply (steps_pass_pair_test m (gram m A) (rhs m A z)).
  - intros n Returns%pattern_of_same Cycle.
    apply pattern_of_equal, (Excl (rhs m A z) _ _ (x (3 + n)%nat)); try apply Run; [|easy].
    apply (step_pattern _ _ _ _ _ _ Returns), Run.
  - easy.
  - pose proof (same_pattern_solves _ _ _ _ _ (Run n) E). exists (S n).
    split; [easy | now apply moreau].
Qed.

(** In the plane the pair test is enough: no 3-cycle needs to be excluded. *)
Theorem no_cycle_in_the_plane : No_cycle_in_the_plane.
Proof.
  intros m A Hm NS. apply (ends_by_search m A (fun _ _ _ => false)); [easy | easy |].
  destruct m as [|[|[|m]]]; [reflexivity .. | lia].
Qed.
