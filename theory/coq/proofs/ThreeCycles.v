(** * In dimension 3 the method ends if cond(A) ≤ 3 + 2√2

    Split each iterate into the part p that B acts on and the rest n, so that Bp + n = c.
    The pair test leaves two classes of cycles, both of period 3.  The symmetry of B excludes
    the first, and together with the bound on cond(A) the second. *)

From Coq Require Import Bool List.
From Simcone Require Export PairTest.

(** ** One coordinate of a 3-cycle *)

(** The entry p + n has the sign [now], and the sign [before] says which part is 0. *)
Definition parts (before now : bool) (p n : R) :=
  (if before then n = 0 else p = 0) /\ (if now then 0 < p + n else p + n <= 0).

Definition area (p0 p1 p2 n0 n1 n2 : R) := p0 * (n2 - n1) + p1 * (n0 - n2) + p2 * (n1 - n0).
Definition bend (v0 v1 v2 : R) := 2 * v0 - v1 - v2.
Definition spectral_form (p n : R) := p * p + 6 * (p * n) + n * n.

(** Sets of histories.  With [flip], all signs are changed, and so is that of the area. *)
Definition orientation (flip : bool) := if flip then -1 else 1.

(** ++-, +-+ and -++. *)
Definition first_kind (flip a b c : bool) :=
  match xorb flip a, xorb flip b, xorb flip c with
  | true, true, false | true, false, true | false, true, true => true
  | _, _, _ => false
  end.

(** ++-, +-+ and +--. *)
Definition second_kind (flip a b c : bool) := xorb flip a && negb (xorb flip b && xorb flip c).

(** +--, or -+- with [flip].  These differ because a zero counts as -. *)
Definition strict_kind (flip a b c : bool) := xorb flip a && eqb flip b && negb c.

Section Coordinate.
Variables (flip a b c : bool) (p0 p1 p2 n0 n1 n2 : R).
Hypothesis Parts : parts c a p0 n0 /\ parts a b p1 n1 /\ parts b c p2 n2.

Let W := orientation flip * area p0 p1 p2 n0 n1 n2.
Let F := spectral_form (bend p0 p1 p2) (bend n0 n1 n2) + 8 * W.

Ltac each_history :=
  unfold F, W, spectral_form, bend, area, orientation; clear F W;
  destruct flip, a, b, c; try discriminate; intros _;
  destruct Parts as ([-> ?] & [-> ?] & [-> ?]); clear Parts.

Lemma first_kind_area : first_kind flip a b c = true -> 0 <= W.
Proof. each_history; nra. Qed.

Lemma first_kind_flat : first_kind flip a b c = true -> W <= 0 -> 0 <= (p0 - p1) * (n0 - n1).
Proof.
  each_history; intros Flat; try nra.
  all: first [assert (p0 = 0) as -> by nra | assert (p1 = 0) as -> by nra]; lra.
Qed.

Lemma second_kind_form : second_kind flip a b c = true -> 0 <= F.
Proof.
  generalize (pow2_ge_0 (bend (p0 + n0) (p1 + n1) (p2 + n2))), (pow2_ge_0 (p1 + n1 - p2 - n2)).
  intros Bend Gap Kind. revert Kind Bend Gap. each_history; nra.
Qed.

Lemma strict_kind_form : strict_kind flip a b c = true -> 0 < F.
Proof.
  generalize (pow2_ge_0 (bend (p0 + n0) (p1 + n1) (p2 + n2))), (pow2_ge_0 (p1 + n1 - p2 - n2)).
  intros Bend Gap Kind. revert Kind Bend Gap. each_history; [|nra].
  destruct (Req_dec p2 0) as [->|]; [nra|]. assert (p2 < 0) by lra. nra.
Qed.

End Coordinate.

(** ** The two classes *)

Section Classes.
Variables (m : nat) (a b c : pattern).

Let history (kind : bool -> bool -> bool -> bool) i := kind (sign a i) (sign b i) (sign c i).

Definition first_class flip := forallb (history (first_kind flip)) (seq 0 m).
Definition second_class flip :=
  forallb (history (second_kind flip)) (seq 0 m) && existsb (history (strict_kind flip)) (seq 0 m).
Definition in_a_class :=
  existsb (fun flip => first_class flip || second_class flip) (false :: true :: nil).

End Classes.

Lemma only_two_classes : search_succeeds 3 (in_a_class 3) = true.
Proof. vm_compute. reflexivity. Qed.

(** ** What the steps say about sums over the coordinates *)

Definition rest (x y : vector) : vector := vsub y (keep x y).

Lemma step_parts m B c x y i :
  step m B c x y -> (i < m)%nat -> rest x y i = c i - mulv m B (keep x y) i.
Proof.
  rewrite step_iff. intros H Hi. rewrite <- (H i Hi), mulv_sub_Id by easy. unfold rest, vsub. ring.
Qed.

Lemma scaled_parts m t x y i : 0 < t -> (i < m)%nat ->
  parts (sign (pattern_of m x) i) (sign (pattern_of m y) i) (t * keep x y i) (rest x y i).
Proof.
  intros Ht Hi. rewrite !sign_pattern_of by easy. unfold parts, is_plus, rest, vsub, keep.
  destruct (pattern_cases x i) as [[? ->]|[? ->]]; do 2 destruct Rlt_dec; split; nra.
Qed.

(** The eigenvalues of B lie within 2√2 t of 3t. *)
Definition spectrum_fits m B t :=
  forall v, sum m (fun i => spectral_form (t * v i) (- mulv m B v i)) <= 0.

Section Cycle.
Variables (m : nat) (B : matrix) (t : R) (c x0 x1 x2 : vector).
Hypotheses (Sym : symmetric m B) (PD : positive_definite m B).
Hypotheses (t_pos : 0 < t) (Fits : spectrum_fits m B t).
Hypotheses (S0 : step m B c x2 x0) (S1 : step m B c x0 x1) (S2 : step m B c x1 x2).

Let p0 := keep x2 x0. Let p1 := keep x0 x1. Let p2 := keep x1 x2.
Let n0 := rest x2 x0. Let n1 := rest x0 x1. Let n2 := rest x1 x2.

Let W flip i := orientation flip * area (t * p0 i) (t * p1 i) (t * p2 i) (n0 i) (n1 i) (n2 i).
Let G i := spectral_form (bend (t * p0 i) (t * p1 i) (t * p2 i)) (bend (n0 i) (n1 i) (n2 i)).

Let Parts i (Hi : (i < m)%nat) :=
  conj (scaled_parts m t x2 x0 i t_pos Hi)
    (conj (scaled_parts m t x0 x1 i t_pos Hi) (scaled_parts m t x1 x2 i t_pos Hi)).

Ltac use_steps :=
  unfold n0, n1, n2; rewrite !(step_parts m B c) by easy; fold p0 p1 p2.

Lemma area_identity flip : sum m (W flip) = 0.
Proof.
  pose (skew u v := dot m u (mulv m B v) - dot m (mulv m B u) v).
  transitivity (orientation flip * t * (skew p0 p1 + skew p1 p2 + skew p2 p0)).
  - unfold skew, dot. termwise i Hi. unfold W, area. use_steps. ring.
  - unfold skew. rewrite !(dot_symmetric m B) by easy. ring.
Qed.

Lemma bend_bound : sum m G <= 0.
Proof.
  pose (v i := bend (p0 i) (p1 i) (p2 i)). eapply Rle_trans; [apply Req_le | apply (Fits v)].
  apply sum_ext. intros i Hi. unfold G.
  replace (mulv m B v i) with (bend (mulv m B p0 i) (mulv m B p1 i) (mulv m B p2 i)).
  - use_steps. unfold v, spectral_form, bend. ring.
  - unfold v, bend, mulv, dot. termwise j Hj. ring.
Qed.

Let each_coordinate f i : forallb f (seq 0 m) = true -> (i < m)%nat -> f i = true.
Proof. rewrite forallb_forall. intros H Hi. apply H, in_seq. lia. Qed.

(** No area is negative, so all are 0.  Then B is monotone the wrong way. *)
Lemma first_class_constant flip :
  first_class m (pattern_of m x0) (pattern_of m x1) (pattern_of m x2) flip = true -> equal m x0 x1.
Proof.
  intros Class. pose proof (fun i => each_coordinate _ i Class) as Kind.
  apply (monotone m B PD p0 x0 p1 x1); intros i Hi.
  - transitivity (c i); [|symmetry]; now apply step_iff.
  - assert (Flat : W flip i <= 0).
    { rewrite <- (area_identity flip). apply term_le_sum; [|easy].
      intros j Hj. exact (first_kind_area _ _ _ _ _ _ _ _ _ _ (Parts j Hj) (Kind j Hj)). }
    apply (first_kind_flat _ _ _ _ _ _ _ _ _ _ (Parts i Hi) (Kind i Hi)) in Flat.
    apply (Rmult_le_reg_l t _ _ t_pos). unfold rest, vsub in Flat. unfold p0, p1. lra.
Qed.

(** The terms G + 8W sum to at most 0.  But none is negative, and one is positive. *)
Lemma second_class_impossible flip :
  second_class m (pattern_of m x0) (pattern_of m x1) (pattern_of m x2) flip <> true.
Proof.
  intros [Class (i & [_ Hi]%in_seq & Strict)%existsb_exists]%andb_prop.
  pose (F j := G j + 8 * W flip j).
  assert (0 < F i) by exact (strict_kind_form _ _ _ _ _ _ _ _ _ _ (Parts i Hi) Strict).
  assert (F i <= sum m F).
  { apply term_le_sum; [|easy]. intros j Hj.
    exact (second_kind_form _ _ _ _ _ _ _ _ _ _ (Parts j Hj) (each_coordinate _ j Class Hj)). }
  assert (sum m F = sum m G + 8 * sum m (W flip)) by now gather.
  pose proof bend_bound. pose proof (area_identity flip). lra.
Qed.

End Cycle.

(** ** The bound on cond(A) *)

Lemma gram_is_symmetric m A : symmetric m (gram m A).
Proof. intros i j _ _. apply sum_ext. intros. unfold transpose. ring. Qed.

Lemma bounded_cond_nonsingular m A r : cond_le m A r -> nonsingular m A.
Proof.
  intros (lo & hi & Hlo & _ & Bounds) v Zero. apply dot_definite.
  specialize (Bounds v). rewrite (dot_zero m _ _ Zero) in Bounds. nra.
Qed.

Lemma gram_spectrum_fits m A :
  cond_le m A (3 + 2 * sqrt 2) -> exists t, 0 < t /\ spectrum_fits m (gram m A) t.
Proof.
  intros (lo & hi & Hlo & Hhi & Bounds). pose proof Rlt_sqrt2_0 as Pos.
  assert (Root : sqrt 2 * sqrt 2 = 2) by (apply sqrt_sqrt; lra).
  pose (t := (3 + 2 * sqrt 2) * lo). assert (Ht : 0 < t) by (unfold t; nra).
  assert (Lo : lo = 3 * t - 2 * sqrt 2 * t) by (unfold t; nra).
  assert (Hi : hi <= 3 * t + 2 * sqrt 2 * t) by (unfold t; lra).
  clearbody t. exists t. split; [easy|]. pose (E i j := gram m A i j - 3 * t * Id i j).
  assert (Shift : forall v i, (i < m)%nat ->
    mulv m E v i = 1 * mulv m (gram m A) v i + -3 * t * v i).
  { intros v i Hi'. rewrite <- (mulv_Id m v i Hi'). unfold mulv, dot, E. termwise j Hj. ring. }
  assert (Norm : norm_le m E (2 * sqrt 2 * t)).
  { apply symmetric_norm; [nra | |].
    - intros i j ? ?. unfold E. now rewrite Id_sym, (gram_is_symmetric m A i j).
    - intros v. rewrite (dot_lin m v _ _ _ _ _ (Shift v)), gram_form.
      specialize (Bounds v). pose proof (dot_nonneg m v). rewrite Lo in Bounds. nra. }
  intros v. specialize (Norm v). replace ((2 * sqrt 2 * t) ^ 2) with (8 * t ^ 2) in Norm by nra.
  apply Rle_minus in Norm. eapply Rle_trans; [apply Req_le | apply Norm].
  unfold dot. termwise i Hi'. rewrite Shift by easy. unfold spectral_form. ring.
Qed.

Theorem termination_in_space : Termination_in_space.
Proof.
  intros A Cond. pose proof (bounded_cond_nonsingular _ _ _ Cond) as NS.
  pose proof (gram_is_symmetric 3 A) as Sym. pose proof (gram_definite 3 A NS) as PD.
  destruct (gram_spectrum_fits 3 A Cond) as (t & Ht & Fits).
  apply (ends_by_search 3 A (in_a_class 3) NS); [|exact only_two_classes].
  intros c x0 x1 x2 S0 S1 S2 (flip & _ & [First|Second]%orb_prop)%existsb_exists.
  - now apply (first_class_constant 3 (gram 3 A) t c x0 x1 x2) with flip.
  - now apply (second_class_impossible 3 (gram 3 A) t c) in Second.
Qed.
