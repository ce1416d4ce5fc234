(** * An exact test of positive definiteness, for symmetric matrices of integers

    Bareiss's elimination decides every case, but its numbers grow to n times
    their length.  So elimination on a few leading bits goes first.  Rounded
    down, it can prove; rounded up, it can refute. *)

From Coq Require Import List ZArith.
From Simcone Require Export Checker QuadraticForms.
Open Scope R_scope.

Definition integer_matrix := nat -> nat -> Z.
Definition real_matrix (M : integer_matrix) : matrix := fun i j => IZR (M i j).

Definition is_symmetric {T} n (M : nat -> nat -> T) :=
  forall i j, (i < n)%nat -> (j < n)%nat -> M i j = M j i.

(** ** Symmetric matrices, computed once *)

Definition stored {T} (default : T) n (M : nat -> nat -> T) :=
  let triangle := map (fun i => map (M i) (seq 0 (S i))) (seq 0 n) in
  fun i j => nth (Nat.min i j) (nth (Nat.max i j) triangle nil) default.

Lemma stored_symmetric {T} (default : T) n M : is_symmetric n (stored default n M).
Proof. intros i j _ _. unfold stored. now rewrite Nat.min_comm, Nat.max_comm. Qed.

Lemma nth_map_seq {T} (default : T) n f i : (i < n)%nat -> nth i (map f (seq 0 n)) default = f i.
Proof.
  intros. rewrite (nth_indep _ _ (f O)), map_nth, seq_nth; now rewrite ?map_length, ?seq_length.
Qed.

Lemma stored_ok {T} (default : T) n M i j : is_symmetric n M -> (i < n)%nat -> (j < n)%nat ->
  stored default n M i j = M i j.
Proof.
  intros Sym Hi Hj. unfold stored. rewrite !nth_map_seq by lia. destruct (Nat.le_ge_cases i j).
  - rewrite Nat.min_l, Nat.max_r by easy. now apply Sym.
  - now rewrite Nat.min_r, Nat.max_l.
Qed.

Lemma definite_stored n M : is_symmetric n M ->
  positive_definite n (real_matrix (stored 0%Z n M)) -> positive_definite n (real_matrix M).
Proof.
  intros Sym. apply definite_scale with 1; [lra|]. intros. unfold real_matrix.
  rewrite stored_ok by easy. ring.
Qed.

(** ** One step of elimination *)

Definition eliminate n (M : integer_matrix) : integer_matrix :=
  stored 0%Z n (fun i j => M n n * M i j - M i n * M j n)%Z.

Lemma definite_eliminate n M : is_symmetric (S n) M -> (0 < M n n)%Z ->
  positive_definite n (real_matrix (eliminate n M)) -> positive_definite (S n) (real_matrix M).
Proof.
  intros Sym Pivot%IZR_lt PD. apply definite_schur; [|easy|].
  { intros i j Hi Hj. unfold real_matrix. now rewrite Sym. }
  apply definite_stored in PD; [|intros i j Hi Hj; rewrite (Sym i j) by lia; ring].
  revert PD. apply definite_scale with 1; [lra|]. intros. unfold schur, real_matrix.
  rewrite minus_IZR, !mult_IZR. ring.
Qed.

(** ** Exact elimination *)

(** Each step is divided by the pivot before.  By Sylvester's identity no remainder is left;
    checking that costs nothing, and spares the proof. *)
Fixpoint bareiss n (divisor : Z) (M : integer_matrix) :=
  match n with
  | O => true
  | S n =>
    if (M n n <=? 0)%Z then false else
    let C := eliminate n M in
    let D := stored (0, 0)%Z n (fun i j => Z.div_eucl (C i j) divisor) in
    if all n (fun i => all n (fun j => snd (D i j) =? 0)%Z)
    then bareiss n (M n n) (fun i j => fst (D i j)) else false
  end.

Lemma bareiss_sound n : forall d M, (0 < d)%Z -> is_symmetric n M -> bareiss n d M = true ->
  positive_definite n (real_matrix M).
Proof.
  induction n; intros d M Hd Sym H; [apply definite_empty|]. cbn [bareiss] in H.
  destruct (Z.leb_spec (M n n) 0); [easy|]. destruct all eqn:Exact in H; [|easy].
  apply definite_eliminate; [easy..|].
  apply IHn in H; [|easy | intros i j Hi Hj; f_equal; now apply stored_symmetric].
  revert H. apply definite_scale with (IZR d); [now apply IZR_lt|]. intros i j Hi Hj.
  pose proof (all_ok _ _ (all_ok _ _ Exact i Hi) j Hj) as Rest%Z.eqb_eq.
  unfold real_matrix. rewrite <- mult_IZR. f_equal. revert Rest.
  rewrite stored_ok; [|intros a b Ha Hb; f_equal; now apply stored_symmetric | easy..].
  generalize (Z.div_eucl_eq (eliminate n M i j) d). destruct Z.div_eucl. simpl. lia.
Qed.

(** ** Rounded elimination *)

Definition longest n (M : integer_matrix) :=
  let largest f := fold_right Z.max 0%Z (map f (seq 0 n)) in
  largest (fun i => largest (fun j => Z.log2 (Z.abs (M i j)))).

(** M cut to about that many bits.  As a quadratic form, the result is below a multiple of M
    if side = -1, and above one if side = 1. *)
Definition shorten (side bits : Z) n (M : integer_matrix) : integer_matrix :=
  let excess := (longest n M - bits)%Z in
  if (excess <=? 0)%Z then M else
  stored 0%Z n (fun i j =>
    Z.shiftr (M i j) excess + if (i =? j)%nat then side * Z.of_nat n else 0)%Z.

Lemma shorten_symmetric side bits n M : is_symmetric n M -> is_symmetric n (shorten side bits n M).
Proof. intros Sym. unfold shorten. destruct Z.leb; [easy | apply stored_symmetric]. Qed.

Lemma diagonal_ok a i j : IZR (if (i =? j)%nat then a else 0) = IZR a * Id i j.
Proof. destruct (Nat.eqb_spec i j) as [->|]; rewrite ?Id_same, ?Id_other by easy; ring. Qed.

Lemma definite_shorten bits n M : is_symmetric n M ->
  positive_definite n (real_matrix (shorten (-1) bits n M)) -> positive_definite n (real_matrix M).
Proof.
  intros Sym. unfold shorten. generalize (longest n M - bits)%Z. intros s PD.
  destruct (Z.leb_spec s 0); [easy|]. assert (Hd : (0 < 2 ^ s)%Z) by (apply Z.pow_pos_nonneg; lia).
  apply definite_stored in PD; [|intros i j Hi Hj; now rewrite Sym, Nat.eqb_sym].
  revert PD. apply definite_rounded with (IZR (2 ^ s)); [now apply IZR_lt|]. intros i j _ _.
  unfold real_matrix. rewrite plus_IZR, diagonal_ok, mult_IZR, <- INR_IZR_INZ.
  rewrite Z.shiftr_div_pow2 by lia.
  destruct (Z.mod_pos_bound (M i j) _ Hd) as [Lo%IZR_le Up%IZR_lt].
  rewrite Z.mod_eq, minus_IZR, mult_IZR in Lo, Up by lia. lra.
Qed.

Fixpoint pivots_positive (side bits : Z) n (M : integer_matrix) :=
  match n with
  | O => true
  | S n =>
    let N := shorten side bits (S n) M in
    if (N n n <=? 0)%Z then false else pivots_positive side bits n (eliminate n N)
  end.

Lemma pivots_positive_sound bits n : forall M, is_symmetric n M ->
  pivots_positive (-1) bits n M = true -> positive_definite n (real_matrix M).
Proof.
  induction n; intros M Sym H; [apply definite_empty|]. cbn [pivots_positive] in H.
  destruct (Z.leb_spec (shorten (-1) bits (S n) M n n) 0); [easy|].
  apply (definite_shorten bits), definite_eliminate; auto using shorten_symmetric.
  apply IHn; [apply stored_symmetric | easy].
Qed.

(** ** The test *)

Fixpoint escalate attempts (bits : Z) n (M : integer_matrix) :=
  match attempts with
  | O => bareiss n 1 M
  | S attempts =>
    if pivots_positive (-1) bits n M then true
    else if pivots_positive 1 bits n M then escalate attempts (2 * bits) n M
    else false
  end.

(** The precision doubles up to a quarter of the determinant's length.  By then, the attempts
    have cost about as much as exact elimination does. *)
Definition check_definite n (M : integer_matrix) :=
  let M := stored 0%Z n M in
  escalate (Z.to_nat (Z.log2 (Z.of_nat n * longest n M / 128))) 64 n M.

Lemma escalate_sound attempts n M : is_symmetric n M ->
  forall bits, escalate attempts bits n M = true -> positive_definite n (real_matrix M).
Proof.
  intros Sym. induction attempts; intros bits; cbn [escalate]; [now apply bareiss_sound|].
  destruct (pivots_positive (-1) bits n M) eqn:Below.
  - intros _. now apply (pivots_positive_sound bits).
  - destruct (pivots_positive 1 bits n M); [apply IHattempts | easy].
Qed.

Theorem check_definite_sound n M : is_symmetric n M -> check_definite n M = true ->
  positive_definite n (real_matrix M).
Proof.
  intros Sym H. apply definite_stored; [easy|]. revert H. apply escalate_sound, stored_symmetric.
Qed.
