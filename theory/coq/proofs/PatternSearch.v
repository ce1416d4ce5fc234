(** * A search through all sequences of patterns that pass the pair test

    A pattern is a list of signs, with [true] for +.  The search extends a sequence in every
    way that the pair test allows.  It succeeds if each branch comes to a pattern that repeats
    at once, or to a 3-cycle that a given test excludes.  No real number occurs here. *)

From Coq Require Import Bool List.
Import ListNotations.

Definition pattern := list bool.
Definition sign (a : pattern) i := nth i a false.
Definition pattern_eq_dec := list_eq_dec bool_dec.

Fixpoint all_patterns m : list pattern :=
  match m with
  | O => [[]]
  | S m => map (cons true) (all_patterns m) ++ map (cons false) (all_patterns m)
  end.

Lemma all_patterns_complete a : In a (all_patterns (length a)).
Proof. induction a as [|[|] a IH]; simpl; auto using in_or_app, in_map. Qed.

(** A move is a pattern together with the next one. *)
Definition move : Type := pattern * pattern.

Section Search.
Variables (m : nat) (excluded : pattern -> pattern -> pattern -> bool).

(** Two moves end in the same pattern, or some coordinate differs before and agrees after. *)
Definition pair_test (u v : move) : bool :=
  let '(a, a') := u in let '(b, b') := v in
  if pattern_eq_dec a' b' then true
  else existsb (fun i => xorb (sign a i) (sign b i) && eqb (sign a' i) (sign b' i)) (seq 0 m).

(** Lists of moves have the latest first. *)
Definition ends_in_excluded_cycle (moves : list move) : bool :=
  match moves with
  | (_, c) :: (_, b) :: (start, a) :: _ => if pattern_eq_dec start c then excluded a b c else false
  | _ => false
  end.

(** The moves have led to a.  Try each b as the next pattern. *)
Fixpoint search (depth : nat) (moves : list move) (a : pattern) : bool :=
  match depth with
  | O => false
  | S depth => forallb (fun b =>
      if pattern_eq_dec a b then true
      else if negb (forallb (pair_test (a, b)) moves) then true
      else if ends_in_excluded_cycle ((a, b) :: moves) then true
      else search depth ((a, b) :: moves) b) (all_patterns m)
  end.

(** The depth allows for a visit to every pattern, and one more turn of a 3-cycle. *)
Definition search_succeeds := forallb (search (Nat.pow 2 m + 3) []) (all_patterns m).

(** ** The search is sound *)

Variable s : nat -> pattern.
Hypothesis s_length : forall n, length (s n) = m.
Hypothesis s_pairs : forall j l, pair_test (s j, s (S j)) (s l, s (S l)) = true.
Hypothesis s_cycles : forall n,
  s n = s (3 + n) -> excluded (s (1 + n)) (s (2 + n)) (s (3 + n)) = true -> s (1 + n) = s (2 + n).

Fixpoint moves_until n : list move :=
  match n with O => [] | S n => (s n, s (S n)) :: moves_until n end.

Lemma moves_pass j n : forallb (pair_test (s j, s (S j))) (moves_until n) = true.
Proof. induction n; [easy|]. cbn [moves_until forallb]. now rewrite s_pairs. Qed.

Lemma holds_along f n : forallb f (all_patterns m) = true -> f (s n) = true.
Proof.
  rewrite forallb_forall, <- (s_length n). intros H. apply H, all_patterns_complete.
Qed.

Lemma excluded_cycle_stops n :
  ends_in_excluded_cycle (moves_until n) = true -> exists k, s k = s (S k).
Proof.
  destruct n as [|[|[|n]]]; try easy. simpl. destruct pattern_eq_dec; [|easy].
  exists (S n). now apply s_cycles.
Qed.

Lemma search_stops depth : forall n,
  search depth (moves_until n) (s n) = true -> exists k, s k = s (S k).
Proof.
  induction depth as [|depth IH]; intros n H; [easy|].
  cbn [search] in H. apply (holds_along _ (S n)) in H. cbv beta in H.
  destruct (pattern_eq_dec (s n) (s (S n))); [now exists n|]. rewrite moves_pass in H.
  change ((s n, s (S n)) :: moves_until n) with (moves_until (S n)) in H.
  destruct (ends_in_excluded_cycle (moves_until (S n))) eqn:E.
  - now apply (excluded_cycle_stops (S n)).
  - now apply (IH (S n)).
Qed.

Theorem search_sound : search_succeeds = true -> exists k, s k = s (S k).
Proof. intros H%(holds_along _ 0). now apply (search_stops _ 0) in H. Qed.

End Search.
