//! Three servers on real etcd. Each test needs `etcd` and `etcdctl` on the path:
//! `cargo test --workspace --test cluster -- --ignored`.

mod faults;
