//! The ways in. gRPC and HTTP only carry bytes; who may do what, and how much, is settled in the gateway.

mod access;
pub(crate) mod door;
pub(crate) mod gateway;
pub(crate) mod grpc;
pub(crate) mod http;
mod intake;
