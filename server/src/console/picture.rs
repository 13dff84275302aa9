//! The answer of `/api/board`, for programs. It may gain fields, and never loses one.

use serde::Serialize;
use slotbook_engine::{Airport, Outlook};

use super::screens::board::{BoardPicture, Summary};
use super::screens::past;
use super::screens::trades;
use crate::read::failure::Failure;
use crate::read::shared::Shared;
use crate::read::view::View;

#[derive(Serialize)]
pub(crate) struct Picture {
    sequence: u64,
    head: u64,
    now: i32,
    programs: Vec<Summary>,
    board: Option<BoardPicture>,
}

/// `at` is a past entry to show. With no `airport`, it is the first that is under control.
pub(crate) fn picture(
    shared: &Shared,
    view: &View,
    airport: Option<Airport>,
    at: Option<u64>,
) -> Result<Picture, Failure> {
    let (mut controlled, moment) = (past::controlled_boards(shared, view, at)?, past::moment(shared, view, at)?);
    controlled.sort_by_key(|board| !board.is_under_control());
    let shown = match airport.map(|airport| past::board(shared, view, airport, at)) {
        None => controlled.first().cloned(),
        Some(Err(Failure::Refused(_))) => None,
        Some(board) => Some(board?),
    };
    let board = match shown {
        Some(board) => {
            Some(BoardPicture::of(Outlook::new(&board, moment.time), trades::latest(shared, view, &board, at)?))
        }
        None => None,
    };
    Ok(Picture {
        sequence: moment.sequence,
        head: view.tip.head.sequence,
        now: moment.time.get(),
        programs: controlled.iter().map(Summary::of).collect(),
        board,
    })
}
