(** * Comparisons and vectors over Q, for the checkers of error bounds

    Each operation on vectors gives all its entries one denominator if its arguments have one.
    So the sums that follow do not multiply denominators, and nothing needs a gcd. *)

From Coq Require Import List QArith Qreals.
From Simcone Require Export Checker.
Open Scope R_scope.

(** ** Numbers *)

Lemma Q2R_zero : Q2R 0 = 0.
Proof. now apply is_zero_ok. Qed.

Lemma Q2R_integer k : Q2R (k # 1) = IZR k.
Proof. unfold Q2R. simpl. field. Qed.

Lemma is_zero_spec a : Bool.reflect (Q2R a = 0) (is_zero a).
Proof.
  apply Bool.iff_reflect. split; [|apply is_zero_ok].
  rewrite <- Q2R_zero. intros E%eqR_Qeq. apply Z.eqb_eq. unfold Qeq in E. simpl in E. lia.
Qed.

(** A quotient by 0 is 0, both in Q and in R. *)
Lemma Q2R_quotient a b : Q2R (a / b) = Q2R a / Q2R b.
Proof.
  unfold Qdiv, Rdiv. rewrite Q2R_mult. f_equal.
  destruct (Qeq_dec b 0) as [E|]; [|now apply Q2R_inv].
  rewrite (Qeq_eqR (/ b) 0), (Qeq_eqR _ _ E), Q2R_zero, Rinv_0; [easy | now rewrite E].
Qed.

(** Subtraction that multiplies the denominators, even if a term is 0.  They come first in each
    product, because a first factor that is a power of two costs only a shift. *)
Definition qsub (a b : rational) : rational :=
  QDen b * Qnum a - QDen a * Qnum b # Qden a * Qden b.

Lemma qsub_ok a b : Q2R (qsub a b) = Q2R a - Q2R b.
Proof.
  rewrite <- Q2R_minus. f_equal. unfold qsub, Qminus, Qplus. cbn [Qopp Qnum Qden]. f_equal. ring.
Qed.

Definition at_most (a b : rational) := (0 <=? Qnum (qsub b a))%Z.

Lemma at_most_spec a b : Bool.reflect (Q2R a <= Q2R b) (at_most a b).
Proof.
  apply Bool.iff_reflect. unfold at_most, qsub. cbn [Qnum]. rewrite Z.leb_le.
  split; [intros H%Rle_Qle | intros H; apply Qle_Rle]; unfold Qle in *; lia.
Qed.

Lemma at_most_ok a b : at_most a b = true -> Q2R a <= Q2R b.
Proof. now destruct (at_most_spec a b). Qed.

#[export] Hint Rewrite qadd_ok qsub_ok Q2R_mult Q2R_quotient Q2R_integer : to_reals.

(** ** Vectors *)

Definition qdot m u v := qsum m (fun i => entry u i * entry v i)%Q.
Definition qvsub m u v := table m (fun i => qsub (entry u i) (entry v i)).
Definition qmulv m n A x := table m (fun i => qdot n (row A i) x).
Definition qcolumn m A j := table m (fun i => entry (row A i) j).
Definition is_nonnegative n x := all n (fun j => at_most 0 (entry x j)).

Lemma qdot_ok m u v U V : equal m (vec u) U -> equal m (vec v) V -> Q2R (qdot m u v) = dot m U V.
Proof.
  intros Hu Hv. unfold qdot. rewrite qsum_ok. apply sum_ext. intros i Hi.
  rewrite <- Hu, <- Hv by easy. apply Q2R_mult.
Qed.

Lemma qvsub_ok m u v U V :
  equal m (vec u) U -> equal m (vec v) V -> equal m (vec (qvsub m u v)) (vsub U V).
Proof. intros Hu Hv i Hi. unfold qvsub, vsub. now rewrite table_ok, qsub_ok, <- Hu, <- Hv. Qed.

Lemma qmulv_ok m n A x : equal m (vec (qmulv m n A x)) (mulv n (mat A) (vec x)).
Proof. intros i Hi. unfold qmulv. rewrite table_ok by easy. now apply qdot_ok. Qed.

Lemma qcolumn_ok m A j : equal m (vec (qcolumn m A j)) (column (mat A) j).
Proof. intros i Hi. unfold qcolumn. now rewrite table_ok. Qed.

Lemma is_nonnegative_ok n x : is_nonnegative n x = true -> nonnegative n (vec x).
Proof. intros H j Hj. rewrite <- Q2R_zero. apply at_most_ok, (all_ok _ _ H j Hj). Qed.

Lemma equal_itself m v : equal m v v.
Proof. easy. Qed.

(** [auto with vectors] shows which real vector a list stands for. *)
#[export] Hint Resolve qdot_ok qvsub_ok qmulv_ok qcolumn_ok equal_itself : vectors.
