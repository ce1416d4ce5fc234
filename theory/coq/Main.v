(** * Every statement with its proof

    `make proofs` checks that none is missing, and lists the axioms that they rest on. *)

From Simcone Require Export Paper Threshold Bounds Damped Claims.
From Simcone Require Backward CheckBackward CheckCycle CheckError Checker Cones DampedLoop Examples
  Existence FerreiraNemeth Gap MatrixInverse MoreauDecomposition PairTest PaperConvergence
  Projection Residual SharpCondition SharpInSpace Sharpness Termination ThreeCycles WiderTheorem.

(** ** Paper.v *)

Definition inverses_exist : Inverses_exist := MatrixInverse.inverses_exist.
Definition banach_lemma : Banach_lemma := MatrixInverse.banach_lemma.
Definition moreau_theorem : Moreau_theorem := MoreauDecomposition.moreau_theorem.
Definition mutually_polar : Mutually_polar := MoreauDecomposition.mutually_polar.
Definition polar_cone : Polar_cone := Cones.polar_cone.
Definition polar_generators : Polar_generators := MoreauDecomposition.polar_generators.
Definition unique_decomposition : Unique_decomposition := MoreauDecomposition.unique_decomposition.
Definition unique_solution : Unique_solution := FerreiraNemeth.unique_solution.
Definition moreau : Moreau := Cones.moreau.
Definition nonsingular_steps : Nonsingular_steps := PaperConvergence.nonsingular_steps.
Definition well_defined : Well_defined := FerreiraNemeth.well_defined.
Definition stopping_test : Stopping_test := FerreiraNemeth.stopping_test.
Definition bounded : Bounded := FerreiraNemeth.bounded.
Definition iterate_bound : Iterate_bound := PaperConvergence.iterate_bound.
Definition contraction_lemma : Contraction_lemma := PaperConvergence.contraction_lemma.
Definition one_third_theorem : One_third_theorem := PaperConvergence.one_third_theorem.
Definition contraction : Contraction := FerreiraNemeth.contraction.
Definition linear_convergence : Linear_convergence := FerreiraNemeth.linear_convergence.
Definition wider_theorem : Wider_theorem := WiderTheorem.wider_theorem.
Definition wider_rate : Wider_rate := WiderTheorem.wider_rate.

(** ** Threshold.v *)

Definition termination : Termination := Termination.termination.
Definition runs_exist : Runs_exist := Existence.runs_exist.
Definition sharpness : Sharpness := Sharpness.sharpness.
Definition no_cycle : No_cycle := Termination.no_cycle.
Definition cycles : Cycles := Sharpness.cycles.
Definition condition_number : Condition_number := Cones.condition_number.
Definition sharp_condition_number : Sharp_condition_number := SharpCondition.sharp_condition_number.
Definition no_cycle_in_the_plane : No_cycle_in_the_plane := PairTest.no_cycle_in_the_plane.
Definition termination_in_space : Termination_in_space := ThreeCycles.termination_in_space.
Definition sharpness_in_space : Sharpness_in_space := SharpInSpace.sharpness_in_space.

(** ** Bounds.v *)

Definition projection_exists : Projection_exists := Projection.projection_exists.
Definition distance_bound : Distance_bound := Residual.distance_bound.
Definition residual_bound : Residual_bound := Residual.residual_bound.
Definition duality_gap : Duality_gap := Gap.duality_gap.
Definition backward_witness : Backward_witness := Backward.backward_witness.

(** ** Damped.v *)

Definition damped_progress : Damped_progress := DampedLoop.damped_progress.
Definition damped_termination : Damped_termination := DampedLoop.damped_termination.
Definition damped_answer : Damped_answer := DampedLoop.damped_answer.

(** ** The checkers of certificates are sound *)

Definition checkers :=
  (Checker.check_projection_sound, CheckError.check_point_error_sound,
   CheckError.check_coefficient_error_sound, CheckBackward.check_backward_sound,
   CheckCycle.check_cycle_sound).
