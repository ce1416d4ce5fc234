(** * Moreau's theorem, and what it says of a simplicial cone *)

From Simcone Require Export MatrixInverse FerreiraNemeth Projection.

(** A direction in which one can move from the projection, within K, leads no nearer to z. *)
Lemma no_descent m K z p d : is_projection m K z p ->
  (forall t, 0 < t <= 1 -> K (fun i => p i + t * d i)) -> dot m (vsub z p) d <= 0.
Proof.
  intros [_ Nearest] Inside. apply Rnot_lt_le. intros Descent. pose proof (dot_nonneg m d).
  pose (t := dot m (vsub z p) d / (dot m (vsub z p) d + dot m d d)).
  assert (Et : t * (dot m (vsub z p) d + dot m d d) = dot m (vsub z p) d) by (unfold t; field; lra).
  assert (Ht : 0 < t <= 1) by nra.
  assert (Same : equal m (fun i => p i + t * d i) p).
  { apply Nearest; [now apply Inside|]. unfold dist2.
    rewrite (dot_expand m 1 (vsub z p) (- t) d) by (intros; unfold vsub; ring).
    assert (t * dot m d d <= dot m (vsub z p) d) by nra. nra. }
  rewrite dot_zero in Descent; [lra|]. intros i Hi. specialize (Same i Hi). simpl in Same. nra.
Qed.

Lemma split_is_projection m (K : vector -> Prop) z x y :
  equal m (vsub z x) y -> K x -> polar m K y -> dot m y x = 0 -> is_projection m K z x.
Proof.
  intros E Kx Py Orth. apply obtuse; [easy|]. intros v Kv.
  rewrite (dot_ext m _ y v v E), (dot_ext m _ y x x E), Orth by easy. now apply Py.
Qed.

(** Here K is the polar of some set, and so a convex cone. *)
Lemma projection_splits m (K K' : vector -> Prop) z x :
  (forall v, K v <-> polar m K' v) -> is_projection m K z x ->
  polar m K (vsub z x) /\ dot m (vsub z x) x = 0.
Proof.
  intros HK Px. pose proof (proj1 Px) as Kx.
  assert (Convex : forall a b v w, K v -> 0 <= a -> 0 <= b ->
                   (forall i, w i = a * x i + b * v i) -> K w).
  { intros a b v w Kv Ha Hb E. rewrite HK in *. intros y Ky.
    specialize (Kx y Ky). specialize (Kv y Ky). rewrite dot_comm in *.
    rewrite (dot_lin m y a x b v) by easy. nra. }
  assert (Polar : polar m K (vsub z x)).
  { intros v Kv. apply (no_descent m K); [easy|]. intros t Ht.
    apply (Convex 1 t v); auto; intros; lra. }
  split; [easy|]. specialize (Polar x Kx).
  assert (Back : dot m (vsub z x) (fun i => - x i) <= 0).
  { apply (no_descent m K); [easy|]. intros t Ht. apply (Convex (1 - t) 0 x); auto; intros; lra. }
  rewrite (dot_lin m _ (-1) x 0 x) in Back by (intros; ring). lra.
Qed.

Theorem moreau_theorem : Moreau_theorem.
Proof.
  intros m K K' z x y HK HK'. split.
  - intros (E & Kx & Ky & Orth).
    split; [apply (split_is_projection m K z x y) | apply (split_is_projection m K' z y x)];
      try easy; try (intros i Hi; unfold vsub; rewrite E by easy; unfold vadd; ring).
    + now apply HK'.
    + now rewrite dot_comm.
    + now apply HK.
  - intros [Px Py]. destruct (projection_splits m K K' z x HK Px) as [Polar Orth].
    rewrite dot_comm in Orth. assert (E : equal m y (vsub z x)).
    { apply (projection_unique m K' z _ _ Py), (split_is_projection m K' z _ x); try easy.
      - intros i _. unfold vsub. ring.
      - now apply HK'.
      - apply HK, Px. }
    repeat split; [| apply Px | apply Py | now rewrite (dot_ext m x x y (vsub z x))].
    intros i Hi. unfold vadd. rewrite E by easy. unfold vsub. ring.
Qed.

(** ** Simplicial cones *)

(** A point v of the second polar is at an obtuse angle to v - P(v), so it equals P(v). *)
Theorem mutually_polar : Mutually_polar.
Proof.
  intros m n A v. split; [intros Kv w Pw; rewrite dot_comm; now apply Pw|]. intros H.
  destruct (projection_exists m n A v) as (x & Hx & [Polar%H Orth]%projection_moreau).
  exists x. split; [easy|]. intros i Hi. rewrite dot_comm in Polar.
  apply Rminus_diag_uniq, (dot_definite m (vsub v (mulv n A x))); [|easy].
  rewrite dot_sub_r. lra.
Qed.

Lemma mulv_negated m N v i : mulv m (fun i j => - N i j) v i = mulv m N (fun j => - v j) i.
Proof. apply sum_ext. intros. ring. Qed.

Theorem polar_generators : Polar_generators.
Proof.
  intros m A N w Inv. rewrite (polar_cone m m A w). split.
  - intros H. exists (fun j => - mulv m (transpose A) w j). split.
    + intros j Hj. specialize (H j Hj). lra.
    + intros i Hi. rewrite mulv_negated. symmetry.
      apply (inverse_solves m _ N _ _ Inv); [|easy]. intros j _. ring.
  - intros (a & Ha & E) j Hj. rewrite (mulv_ext m _ w (mulv m N (fun j => - a j))).
    + rewrite (inverse_cancels m _ N _ Inv j Hj). specialize (Ha j Hj). lra.
    + intros i Hi. now rewrite E, mulv_negated.
Qed.

Lemma projection_equal m (K : vector -> Prop) z p q :
  equal m p q -> K q -> is_projection m K z p -> is_projection m K z q.
Proof.
  intros E Kq [_ Nearest]. split; [easy|]. intros y Ky Le i Hi. rewrite <- E by easy.
  apply Nearest; auto. apply (Rle_trans _ _ _ Le), Req_le, sum_ext. intros j Hj.
  unfold vsub. now rewrite E.
Qed.

Section Decomposition.
Variables (m : nat) (A N : matrix) (z : vector).
Hypothesis Inv : are_inverse m (transpose A) N.

Let p x := mulv m A (pos x).
Let q (x : vector) i := - mulv m N (pos (fun j => - x j)) i.

Let q_eq x i : q x i = mulv m N (vsub x (pos x)) i.
Proof.
  unfold q, mulv, dot. termwise j Hj. rewrite Ropp_mult_distr_r. f_equal. unfold vsub. signs.
Qed.

Lemma polar_part_in_polar x : polar m (cone m m A) (q x).
Proof.
  apply (polar_generators m A N _ Inv). exists (pos (fun j => - x j)).
  split; [intros; apply Rmax_r|]. intros i _. unfold q, mulv, dot. termwise j Hj. ring.
Qed.

(** Multiplying by Aᵀ turns the decomposition into the equation. *)
Lemma splits_iff_solves x :
  equal m z (vadd (p x) (q x)) <-> solves m (gram m A) (rhs m A z) x.
Proof.
  assert (Image : equal m (mulv m (transpose A) (vadd (p x) (q x)))
                          (vadd (mulv m (msub (gram m A) Id) (pos x)) x)).
  { intros i Hi. rewrite (mulv_lin m _ 1 (p x) 1 (mulv m N (vsub x (pos x))))
      by (intros; unfold vadd; rewrite q_eq; ring).
    unfold vadd, gram, p.
    rewrite (inverse_cancels m _ N _ Inv i Hi), mulv_sub_Id, mulv_mmul by easy. unfold vsub. ring. }
  split; intros H i Hi.
  - rewrite <- Image by easy. symmetry. now apply mulv_ext.
  - rewrite <- (inverse_solves m _ N _ _ Inv Image i Hi). symmetry.
    apply (inverse_solves m _ N _ _ Inv); [|easy]. intros j Hj. symmetry. now apply H.
Qed.

End Decomposition.

Theorem unique_decomposition : Unique_decomposition.
Proof.
  intros m A N z Inv p q splits.
  assert (NS : nonsingular m A)
    by apply (invertible_nonsingular m A _ (are_inverse_transpose _ _ _ Inv)).
  pose proof (splits_iff_solves m A N z Inv) as Same. split.
  - destruct (unique_solution m A (rhs m A z) NS) as (u & Sol & Unique).
    exists u. split; [now apply Same|]. intros x Hx. now apply Unique, Same.
  - intros x. split.
    + intros E. destruct (moreau m A z x (proj1 (Same x) E)) as [Pp Pq]. split; [easy|].
      revert Pq. apply projection_equal; [|now apply polar_part_in_polar].
      intros i Hi. unfold vsub. rewrite E by easy. unfold vadd, p. ring.
    + intros H%moreau_theorem; [apply H | intros; now apply mutually_polar | easy].
Qed.
