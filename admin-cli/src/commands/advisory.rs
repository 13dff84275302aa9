//! The advisory that a command would lead to.

use slotbook_client::Follow;
use slotbook_client::cli::{Failure, advisory};
use slotbook_engine::report::Report;
use slotbook_engine::{Airport, State};
use slotbook_formats::{Advisory, Notice};
use slotbook_proto::wire::request::Body;

use crate::admin::Admin;

impl Admin {
    pub(crate) async fn propose(&self, airport: Airport, body: impl FnOnce(&State) -> Body) -> Result<(), Failure> {
        let mut connection = self.connect(Follow::Board).await?;
        let mut state = connection.state().clone();
        let issued = match state.board(airport) {
            Ok(_) => connection.advisories(airport, false).await?.issued as usize,
            Err(_) => 0,
        };
        if let Some(order) = slotbook_proto::operator_order(&body(&state))? {
            state = order.decide(&state, state.now)?.state;
        }
        let outlook = state.outlook(airport)?;
        let notice = Notice::Proposed(outlook.board.require_live()?.clone(), Report::of(outlook).all);
        let advisory = Advisory { number: issued + 1, airport, time: state.now, notice };
        advisory::print_proposed(&advisory, self.0.format)
    }
}
