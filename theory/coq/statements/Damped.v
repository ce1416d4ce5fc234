(** * Damped Newton stops at the projection, on every cone

    This is about real numbers: no rounding error or tolerance is modelled.
    A has m rows and n columns, and any rank. *)

From Coq Require Import Reals.
From Simcone Require Export Bounds.

Section Loop.
Variables (m n : nat) (A : matrix) (z : vector).

(** Aᵀ(z - Av), which is c - Bv.  The pattern of a slack x is P = {i : x(i) > 0}. *)
Definition slack (v : vector) : vector := mulv m (transpose A) (vsub z (mulv n A v)).

(** (B + λI) w = c on the pattern of x, and w = 0 off it. *)
Definition ridge_step (x : vector) (lambda : R) (w : vector) := forall i, (i < n)%nat ->
  (0 < x i -> slack w i = lambda * w i) /\ (x i <= 0 -> w i = 0).

(** For λ = 0, the solution of least norm. *)
Definition least_step (x u : vector) :=
  ridge_step x 0 u /\ forall w, ridge_step x 0 w -> dot n u u <= dot n w w.

(** w ≥ 0 on the pattern of x, and the slack of w is ≤ 0 off it. *)
Definition none_wrong (x w : vector) := forall i, (i < n)%nat ->
  (0 < x i -> 0 <= w i) /\ (x i <= 0 -> slack w i <= 0).

(** ψ = ‖Av‖²/2 + ‖x⁺‖²/(2λ), where x is the slack of v. *)
Definition merit (lambda : R) (v : vector) :=
  dot m (mulv n A v) (mulv n A v) / 2 + dot n (pos (slack v)) (pos (slack v)) / (2 * lambda).

Definition toward (v w : vector) (t : R) : vector := fun i => v i + t * (w i - v i).

(** s minimises ψ on the segment from v to w. *)
Definition best_length lambda v w (s : R) := 0 <= s <= 1 /\
  forall t, 0 <= t <= 1 -> merit lambda (toward v w s) <= merit lambda (toward v w t).

(** Go any length t in [s/2, s], or all the way to w if ψ is no higher there. *)
Definition damped_move lambda v w (v' : vector) :=
  exists s t, best_length lambda v w s /\ s / 2 <= t <= s /\
    (v' = toward v w t \/ v' = w /\ merit lambda w <= merit lambda (toward v w t)).

(** A state is (v, λ).  If an index is wrong, move.  If none is, test the pattern with λ = 0:
    cut λ if it fails, and stop with the answer u if it passes. *)
Inductive next_state : vector * R -> vector * R -> Prop :=
| next_move v lambda w v' :
    ridge_step (slack v) lambda w -> ~ none_wrong (slack v) w ->
    damped_move lambda v w v' -> next_state (v, lambda) (v', lambda)
| next_cut v lambda w u :
    ridge_step (slack v) lambda w -> none_wrong (slack v) w ->
    least_step (slack v) u -> ~ none_wrong (slack v) u -> next_state (v, lambda) (w, lambda / 8).

Inductive stops_with : vector * R -> vector -> Prop :=
| test_passed v lambda w u :
    ridge_step (slack v) lambda w -> none_wrong (slack v) w ->
    least_step (slack v) u -> none_wrong (slack v) u -> stops_with (v, lambda) u.

End Loop.

(** The loop is never stuck: it stops, or has a next state, again with λ > 0. *)
Definition Damped_progress :=
  forall m n A z state, 0 < snd state ->
  (exists u, stops_with m n A z state u) \/
  (exists state', next_state m n A z state state' /\ 0 < snd state').

(** No run is endless.  The moves before state number [start] are arbitrary. *)
Definition Damped_termination :=
  forall m n A z (state : nat -> vector * R) start, 0 < snd (state start) ->
  ~ forall k, (start <= k)%nat -> next_state m n A z (state k) (state (S k)).

(** Where it stops, u ≥ 0 and Au is the projection of z. *)
Definition Damped_answer :=
  forall m n A z state u, stops_with m n A z state u -> is_solution m n A z u.
