(** * In dimension 3, there are cycles just above cond(A) = 3 + 2√2

    B is (I + S)(I - S)⁻¹, where S has the rows (0, 0, a), (0, 0, -a), (a, -a, 0) and
    1/2 < a < 1/√2.  Its eigenvalues are 1/h, 1 and h, where a√2 = (h - 1)/(h + 1). *)

From Simcone Require Import Cholesky.

Definition triple {T} (u v w : T) (i : nat) := match i with 0 => u | 1 => v | _ => w end%nat.

Section Example.
Variable a : R.
Hypothesis a_large : 1 / 2 < a.
Hypothesis a_small : 2 * a ^ 2 < 1.

Let g := / (1 - 2 * a ^ 2).
Let B : matrix :=
  triple (triple g (1 - g) (2 * a * g))
         (triple (1 - g) g (- 2 * a * g))
         (triple (2 * a * g) (- 2 * a * g) (2 * g - 1)).
Let c : vector := triple (1 - a * g) (1 + a * g) (- g).

(** The iterates have the patterns + + +, + - - and - + -. *)
Let x : nat -> vector :=
  triple (triple (1 + a * (2 * a - 1)) (1 - a * (2 * a - 1)) (2 * a - 1))
         (triple (1 + a * g) (1 - a * g) (- g))
         (triple (1 - a * (1 + 2 * a)) (1 + a * (1 + 2 * a)) (- 1 - 2 * a)).
Let patterns : nat -> vector := triple (triple 1 1 1) (triple 1 0 0) (triple 0 1 0).

Lemma example_patterns t i : sgn (pos (x t)) i = patterns t i.
Proof.
  assert (g * (1 - 2 * a ^ 2) = 1) by (unfold g; field; lra).
  assert (0 < g) by (apply Rinv_0_lt_compat; lra).
  assert (1 - 2 * a ^ 2 < a < 1) by nra. assert (1 < a * g) by nra.
  destruct (pattern_cases (x t) i) as [[Sign ->]|[Sign ->]];
    destruct t as [|[|]], i as [|[|]]; simpl in Sign |- *; nra.
Qed.

Lemma example_step t : (t < 3)%nat -> step 3 B c (x t) (x (S t mod 3)).
Proof.
  intros Ht. apply step_iff. intros i Hi. rewrite mulv_sub_Id by easy.
  unfold mulv, dot, sum, keep. rewrite !example_patterns.
  destruct t as [|[|[|]]], i as [|[|[|]]]; try lia; simpl; unfold g; field; lra.
Qed.

Lemma example_cycle : positive_definite 3 B -> has_cycle 3 B.
Proof.
  intros PD. apply (periodic_has_cycle 3 B c (fun t => x (t mod 3)) 3); auto.
  - intros t. rewrite <- (Nat.add_mod_idemp_r 1 t 3 ltac:(easy) : _ = S t mod 3).
    now apply example_step, Nat.mod_upper_bound.
  - intros t. now rewrite <- (Nat.mod_add t 1 3).
  - intros Same%equal_pattern. specialize (Same 1%nat ltac:(lia)).
    rewrite !example_patterns in Same. simpl in Same. lra.
Qed.

Variable h : R.
Hypothesis h_large : 1 < h.
Hypothesis a_of_h : a * sqrt 2 = (h - 1) / (h + 1).

(** Write the form and the length as sums of squares along the eigenvectors. *)
Lemma example_form : form_between 3 B (/ h) h.
Proof.
  intros v. pose proof (pow2_sqrt 2 ltac:(lra)) as Two. pose proof Rlt_sqrt2_0.
  pose (p := (v 0%nat - v 1%nat) / sqrt 2). pose (w := v 2%nat). pose (u := v 0%nat + v 1%nat).
  assert (P : v 0%nat - v 1%nat = sqrt 2 * p) by (unfold p; field; lra).
  assert (Length : dot 3 v v = (u ^ 2 + (p + w) ^ 2 + (p - w) ^ 2) / 2).
  { transitivity ((u ^ 2 + (v 0%nat - v 1%nat) ^ 2) / 2 + w ^ 2).
    - unfold dot, u, w. simpl. field.
    - rewrite P, Rpow_mult_distr, Two. field. }
  assert (G : g = (h + 1) ^ 2 / (4 * h)).
  { unfold g. rewrite <- Two at 1. rewrite <- Rpow_mult_distr, Rmult_comm, a_of_h. field. nra. }
  assert (Form : dot 3 v (mulv 3 B v) = (u ^ 2 + h * (p + w) ^ 2 + / h * (p - w) ^ 2) / 2).
  { transitivity (u ^ 2 / 2 + (2 * g - 1) * ((v 0%nat - v 1%nat) ^ 2 / 2 + w ^ 2)
                  + 4 * g * w * (a * (v 0%nat - v 1%nat))).
    - unfold mulv, dot, u, w. simpl. field.
    - rewrite P, Rpow_mult_distr, Two, <- (Rmult_assoc a), a_of_h, G. field. lra. }
  assert (/ h < 1) by (rewrite <- Rinv_1; apply Rinv_lt_contravar; lra).
  rewrite Length, Form. generalize (pow2_ge_0 u) (pow2_ge_0 (p + w)) (pow2_ge_0 (p - w)).
  generalize (u ^ 2) ((p + w) ^ 2) ((p - w) ^ 2). intros. split; nra.
Qed.

Lemma example_cone r : h < r -> exists A, nonsingular 3 A /\ cond_lt 3 A r /\ can_cycle 3 A.
Proof.
  intros Hr. assert (Lo : 0 < / h) by (apply Rinv_0_lt_compat; lra).
  assert (h * / h = 1) by (field; lra). assert (1 < r * / h) by nra.
  apply (cycling_cone 3 B (/ h) h); try nra.
  - now intros [|[|]] [|[|]].
  - apply example_form.
  - apply example_cycle, (form_definite 3 B _ _ Lo example_form).
Qed.

End Example.

Theorem sharpness_in_space : Sharpness_in_space.
Proof.
  intros r Hr. pose proof (sqrt_sqrt 2 ltac:(lra)) as Two. pose proof Rlt_sqrt2_0.
  assert (exists h, 3 + 2 * sqrt 2 < h < r) as [h Hh] by (exists ((3 + 2 * sqrt 2 + r) / 2); lra).
  pose (s := (h - 1) / (h + 1)). assert (E : s * (h + 1) = h - 1) by (unfold s; field; lra).
  assert (Hs : 0 < s < 1) by (split; nra).
  assert (Gap : 0 < (sqrt 2 - 1) * (h - (3 + 2 * sqrt 2))) by (apply Rmult_lt_0_compat; nra).
  assert (1 < s * sqrt 2).
  { apply Rmult_lt_reg_r with (h + 1); [lra|].
    rewrite (Rmult_comm s), Rmult_assoc, E. lra. }
  apply (example_cone (s * sqrt 2 / 2)) with (h := h); try lra.
  - replace (2 * _) with (s * s * (sqrt 2 * sqrt 2) / 2) by field. rewrite Two. nra.
  - fold s. nra.
Qed.
