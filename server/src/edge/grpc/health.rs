//! The health service, by which a proxy finds the leader.

use std::sync::Arc;

use slotbook_proto::wire::exchange_server::SERVICE_NAME;
use tokio::task::JoinSet;
use tonic_health::ServingStatus;
use tonic_health::server::HealthReporter;

use crate::duty::Duty;
use crate::read::shared::Shared;

/// The server as a whole, and the exchange.
const NAMES: [&str; 2] = ["", SERVICE_NAME];

pub(crate) struct Health {
    reporter: HealthReporter,
    following: JoinSet<()>,
}

impl Health {
    /// Says `SERVING` whenever this server leads.
    pub(super) async fn follow(reporter: HealthReporter, shared: &Arc<Shared>) -> Health {
        let mut duty = shared.duty.subscribe();
        let mut told = status(&duty.borrow_and_update());
        tell(&reporter, told).await;
        let (mut following, its_reporter) = (JoinSet::new(), reporter.clone());
        following.spawn(async move {
            while duty.changed().await.is_ok() {
                let now = status(&duty.borrow_and_update());
                if now != told {
                    tell(&its_reporter, now).await;
                    told = now;
                }
            }
        });
        Health { reporter, following }
    }

    /// Tells the watchers, and then ends their calls.
    pub(crate) async fn stop_serving(&mut self) {
        self.following.shutdown().await;
        tell(&self.reporter, ServingStatus::NotServing).await;
        for name in NAMES {
            self.reporter.clear_service_status(name).await;
        }
        tell(&self.reporter, ServingStatus::NotServing).await;
    }
}

fn status(duty: &Duty) -> ServingStatus {
    match duty {
        Duty::Leader(_) => ServingStatus::Serving,
        Duty::Standby(_) => ServingStatus::NotServing,
    }
}

async fn tell(reporter: &HealthReporter, status: ServingStatus) {
    for name in NAMES {
        reporter.set_service_status(name, status).await;
    }
}
