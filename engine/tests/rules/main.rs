//! The engine's tests, in one binary so that they link once.

// The engine may not read the environment. Its tests take their seeds from there.
#![allow(clippy::disallowed_methods)]

// The harness.
mod audit;
mod audit_turns;
mod boards;
mod exchange;
mod script;
mod seeds;
mod words;

// Scenarios.
mod across;
mod aircraft;
mod amendments;
mod compression;
mod flex;
mod flights;
mod forgeries;
mod memory;
mod offers;
mod rationing;
mod reports;
mod revisions;
mod rotations;
mod standing;
mod updates;

// Random boards and commands.
mod matching;
mod naive;
mod networks;
mod rounds;
mod simulation;
