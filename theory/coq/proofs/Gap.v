(** * The duality gap bounds the distance to the projection *)

From Simcone Require Export Projection.

(** With r = z - p, the two sides differ by ‖r - y‖² - 2⟨r, q⟩ - 2⟨y, p⟩ + 2⟨r, p⟩. *)
Theorem duality_gap : Duality_gap.
Proof.
  intros m n A z p q y P Kq Y. destruct (projection_moreau _ _ _ _ _ P) as [Polar Orth].
  specialize (Polar q Kq). specialize (Y p (proj1 P)). set (r := vsub z p) in *.
  pose proof (dot_nonneg m (vsub r y)).
  enough (dist2 m (vsub z q) y - 2 * dot m y q - dist2 m q p
          = dot m (vsub r y) (vsub r y) - 2 * dot m r q - 2 * dot m y p + 2 * dot m r p) by lra.
  unfold dist2, dot, r, vsub. termwise i Hi. ring.
Qed.

(** So any point c is as far from the projection as from q, up to the root of the gap. *)
Lemma error_from_gap m n A z q y c lower upper :
  cone m n A q -> polar m (cone m n A) y ->
  let radius := sqrt (dist2 m (vsub z q) y - 2 * dot m y q) in
  norm m (vsub c q) + radius <= upper -> lower <= 0 \/ lower + radius <= norm m (vsub c q) ->
  error_between m n A z c lower upper.
Proof.
  intros Kq Y radius Upper Lower. destruct (projection_exists m n A z) as (x & _ & P).
  set (p := mulv n A x) in *. exists p. split; [easy|].
  assert (norm m (vsub q p) <= radius) by now apply sqrt_le_1_alt, (duality_gap m n A).
  pose proof (distance_triangle m c q p). pose proof (distance_triangle m c p q) as Back.
  rewrite (norm_sub_comm m p q) in Back. pose proof (norm_nonneg m (vsub c p)). lra.
Qed.
