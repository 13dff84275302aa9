//! The engine's tests, in one binary so that they link once.

// The engine may not read the environment. Its tests take their seeds from there.
#![allow(clippy::disallowed_methods)]

// The harness.
mod audit;
mod audit_turns;
mod boards;
mod dice;
mod exchange;
mod scopes;
mod script;
mod seeds;
mod shifts;
mod witness;
mod words;

// Scenarios.
mod across;
mod aircraft;
mod amendments;
mod compression;
mod consent;
mod flex;
mod flights;
mod forgeries;
mod guardrails;
mod memory;
mod offers;
mod plans;
mod prices;
mod rationing;
mod reports;
mod revisions;
mod rotations;
mod standing;
mod stops;
mod updates;

// Random boards and commands.
mod matching;
mod naive;
mod networks;
mod rounds;
mod simulation;
