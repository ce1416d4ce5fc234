(** * The checker of error bounds

    The witnesses are coefficients x ≥ 0 and a vector y of the polar cone.  Their duality gap
    says how far Ax can be from the projection. *)

From Coq Require Import List QArith Qreals.
From Simcone Require Export CheckVectors Gap.
Open Scope R_scope.

(** For a, b ≥ 0, whether √a + √b ≤ √c; that is, 2√(ab) ≤ c - a - b. *)
Definition roots_at_most (a b c : rational) :=
  let room := qsub (qsub c a) b in (at_most 0 room && at_most (4 * a * b) (room * room))%bool.

Definition is_polar m n A y := all n (fun j => at_most (qdot m (qcolumn m A j) y) 0).

Definition check_point_error m n A z x y c (lower upper : rational) :=
  let q := qmulv m n A x in
  let rest := qvsub m (qvsub m z q) y in let offset := qvsub m c q in
  let gap := qsub (qdot m rest rest) (2 * qdot m y q) in let distance := qdot m offset offset in
  (is_nonnegative n x && is_polar m n A y
   && at_most 0 upper && roots_at_most distance gap (upper * upper)
   && (at_most lower 0 || roots_at_most (lower * lower) gap distance))%bool.

Definition check_coefficient_error m n A z x y c lower upper :=
  check_point_error m n A z x y (qmulv m n A c) lower upper.

Lemma roots_at_most_ok a b c : 0 <= Q2R a -> 0 <= Q2R b -> roots_at_most a b c = true ->
  sqrt (Q2R a) + sqrt (Q2R b) <= sqrt (Q2R c).
Proof.
  intros A B [Room%at_most_ok Square%at_most_ok]%andb_prop.
  autorewrite with to_reals in Room, Square.
  pose proof (sqrt_pos (Q2R a)). pose proof (sqrt_pos (Q2R b)).
  apply sqrt_sqrt in A, B. set (u := sqrt (Q2R a)) in *. set (v := sqrt (Q2R b)) in *.
  assert (2 * u * v <= Q2R c - Q2R a - Q2R b).
  { apply Rsqr_incr_0_var; [|easy]. unfold Rsqr. rewrite <- A, <- B in *. lra. }
  rewrite <- (sqrt_square (u + v)) by lra. apply sqrt_le_1_alt. lra.
Qed.

Lemma is_polar_ok m n A y : is_polar m n A y = true -> polar m (cone m n (mat A)) (vec y).
Proof.
  intros H. apply polar_cone. intros j Hj. apply (fun H => all_ok _ _ H j Hj), at_most_ok in H.
  now rewrite Q2R_zero, (qdot_ok m _ y (column (mat A) j) (vec y)) in H by auto with vectors.
Qed.

(** If the check succeeds, the distance from c to the projection lies between the bounds. *)
Theorem check_point_error_sound m n A z x y c lower upper :
  check_point_error m n A z x y c lower upper = true ->
  error_between m n (mat A) (vec z) (vec c) (Q2R lower) (Q2R upper).
Proof.
  unfold check_point_error. set (gap := qsub _ _). set (distance := qdot m (qvsub m c _) _).
  rewrite !Bool.andb_true_iff, Bool.orb_true_iff.
  intros [[[[X%is_nonnegative_ok Y%is_polar_ok] U%at_most_ok] Upper] Lower].
  rewrite Q2R_zero in U. pose (q := mulv n (mat A) (vec x)).
  assert (Kq : cone m n (mat A) q) by now exists (vec x).
  assert (Gap : Q2R gap = dist2 m (vsub (vec z) q) (vec y) - 2 * dot m (vec y) q).
  { unfold gap, dist2, q. autorewrite with to_reals. f_equal; [|f_equal]; auto 6 with vectors. }
  assert (Distance : Q2R distance = dot m (vsub (vec c) q) (vsub (vec c) q)).
  { unfold distance, q. auto with vectors. }
  assert (0 <= Q2R distance) by (rewrite Distance; apply dot_nonneg).
  assert (0 <= Q2R gap).
  { specialize (Y q Kq). pose proof (dot_nonneg m (vsub (vsub (vec z) q) (vec y))).
    unfold dist2 in Gap. lra. }
  apply (error_from_gap m n _ _ q (vec y)); try easy; unfold norm; rewrite <- Gap, <- Distance.
  - rewrite <- (sqrt_square _ U), <- Q2R_mult. now apply roots_at_most_ok.
  - destruct (at_most_spec lower 0) as [L|L]; rewrite Q2R_zero in L; [now left | right].
    destruct Lower as [|Lower]; [easy|]. rewrite <- (sqrt_square (Q2R lower)), <- Q2R_mult by lra.
    apply roots_at_most_ok; [rewrite Q2R_mult; nra | easy..].
Qed.

(** The same for the point Ac. *)
Theorem check_coefficient_error_sound m n A z x y c lower upper :
  check_coefficient_error m n A z x y c lower upper = true ->
  error_between m n (mat A) (vec z) (mulv n (mat A) (vec c)) (Q2R lower) (Q2R upper).
Proof.
  intros (p & P & H)%check_point_error_sound. exists p. split; [easy|].
  rewrite (norm_ext m _ (vsub (vec (qmulv m n A c)) p)); [easy|].
  intros i Hi. unfold vsub. now rewrite qmulv_ok.
Qed.
