"""Proved bounds on a proposal, rung by rung; see docs/proofs.md."""
