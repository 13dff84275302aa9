//! The routes that the first release had at the console's address.

use slotbook_tests::*;

use crate::market::{BY_A, FIVE, flex};

/// The status and the body.
pub(crate) async fn get(world: &World, path: &str, party: Option<&str>) -> (u16, String) {
    let token = party.map(|party| world.options(party).token);
    Page::open(world.server.board_url().unwrap(), token.as_deref()).await.get(path).await
}

#[tokio::test]
async fn the_page_is_public_and_its_data_is_not() {
    let world = World::with(|config| config.board = Some(config.listen)).await;
    world.open(&flights(FIVE), 6).await;
    for path in ["/", "/board.js", "/board.css", "/metrics"] {
        let (status, body) = get(&world, path, None).await;
        assert!(status == 200 && !body.contains("A1") && !body.contains("https://"), "{path}");
    }
    for path in ["/api/board", "/api/board?at=1", "/api/history?flight=A1"] {
        for (party, status) in [(None, 401), (Some("nobody"), 401), (Some("observer"), 200), (Some("B"), 200)] {
            assert_eq!(get(&world, path, party).await.0, status, "{path} {party:?}");
        }
    }
    assert_eq!(get(&world, "/api/board?at=99", Some("B")).await.0, 404);
}

#[tokio::test]
async fn offers_leave_no_mark_on_the_board_even_for_the_operator() {
    let world = World::with(|config| config.board = Some(config.listen)).await;
    world.open(&flights(FIVE), 6).await;
    let board =
        async || get(&world, "/api/board", Some("operator")).await.1.split_once("\"now\"").unwrap().1.to_owned();
    let (before, mut a) = (board().await, world.client("A").await);
    a.command(offer(BY_A, Some("09:00"))).await.unwrap();
    a.command(flex(&[("A1", 1.0)])).await.unwrap();
    assert_eq!(board().await, before);
}

#[tokio::test]
async fn metrics_count_commands_under_one_prefix() {
    let world = World::with(|config| config.board = Some(config.listen)).await;
    world.open(&flights(BASE), 6).await;
    world.client("A").await.command(offer("B1=cancel", None)).await.unwrap_err();
    let (_, text) = get(&world, "/metrics", None).await;
    assert!(text.lines().all(|line| line.starts_with('#') || line.starts_with("slotbook_")));
    for line in ["slotbook_commands_accepted_total 6", "slotbook_commands_refused_total 1", "slotbook_programs_live 1"]
    {
        assert!(text.lines().any(|each| each == line), "{line} is not in {text}");
    }
}
