//! What one airline can do to the server with legal requests. `cargo bench --bench hostile` times the same.

use std::io::Read;
use std::net::TcpStream;
use std::time::Duration;

use prost::Message;
use slotbook_client::{Connection, Follow, Heard, new_request, outcome};
use slotbook_engine::limits::MAX_STANDING;
use slotbook_proto::MAX_IN_FLIGHT;
use slotbook_proto::wire::{self, refusal::Code, request::Body, response};
use slotbook_tests::*;

async fn besieged(shared: usize, its_own: usize) -> (ServerProcess, tempfile::TempDir) {
    let folder = tempfile::tempdir().unwrap();
    let server = ServerProcess::start(folder.path());
    Siege::new(shared, its_own, 0).open(&server).await;
    (server, folder)
}

async fn next_reply(flood: &mut Flood) -> wire::Reply {
    loop {
        let bytes = soon(flood.responses.message()).await.unwrap().unwrap();
        if let Some(response::Body::Reply(reply)) = wire::Response::decode(bytes).unwrap().body {
            return reply;
        }
    }
}

#[tokio::test(flavor = "multi_thread")]
#[cfg_attr(not(target_os = "linux"), ignore = "reads the server's memory from /proc")]
async fn replies_that_are_not_read_count_against_their_token_and_none_is_lost() {
    let (server, _folder) = besieged(200, 12_000).await;
    let mut hostile = server.connection(HOSTILE).await;
    let toggle = new_request(set_all(false));
    let first = hostile.ask(toggle.clone()).await.unwrap();
    assert!(first.encoded_len() > 300_000);

    let Trade { client: mut honest, mut traffic } = traders(&server, *SFO).await.remove(2);

    // They would come to over a gigabyte.
    let before = server.process.memory("VmRSS").unwrap();
    let mut unread = unread_retries(&server.options(HOSTILE), 16, &toggle).await;
    for _ in 0..4 {
        for _ in 0..50 {
            assert!(!soon(honest.command(traffic.next_command::<Body>())).await.unwrap().changes.is_empty());
        }
        tokio::time::sleep(Duration::from_millis(600)).await;
    }
    let grown = server.process.memory("VmRSS").unwrap() - before;
    assert!(grown < 150.0, "the server grew by {grown} MB");

    unread.truncate(1);
    for _ in 0..MAX_IN_FLIGHT {
        assert_eq!(next_reply(&mut unread[0]).await.sequence, first.sequence);
    }
}

#[tokio::test(flavor = "multi_thread")]
#[cfg_attr(not(target_os = "linux"), ignore = "reads the server's memory from /proc")]
async fn a_request_is_weighed_before_it_is_decoded() {
    let (server, _folder) = besieged(200, 10).await;
    let (before, request, mut floods) = (server.process.memory("VmHWM").unwrap(), empty_messages(), Vec::new());
    for _ in 0..40 {
        floods.push(Flood::open(&server.options(HOSTILE)).await);
        floods.last().unwrap().requests.send(request.clone()).await.unwrap();
    }
    for flood in &mut floods {
        let reply = next_reply(flood).await;
        assert!(!reply.id.is_empty() && outcome(reply).unwrap_err().code() == Some(Code::Limit));
    }
    let grown = server.process.memory("VmHWM").unwrap() - before;
    assert!(grown < 80.0, "the server grew by {grown} MB");
}

#[tokio::test(flavor = "multi_thread")]
async fn one_airlines_heap_of_offers_keeps_no_others_from_trading_and_the_operator_can_withdraw_it() {
    let (server, _folder) = besieged(1_000, 10).await;
    post_slow_offers(&server).await;
    let (mut a, mut b) = (server.connection("A").await, server.connection("B").await);
    let mut mirror = Mirror::between(a.state(), ["A", "B"]);
    for until in [None, Some(at("07:00"))] {
        assert!(a.command(Body::from(mirror.offer("A", Some(at("07:00"))))).await.unwrap().offer > 0);
        assert_eq!(b.command(Body::from(mirror.offer("B", until))).await.unwrap().changes.len(), 4);
        mirror.note_executed();
    }

    let mut hostile = server.connection(HOSTILE).await;
    hostile.command(largest_flex(hostile.state(), 1.0)).await.unwrap();
    a.command(Body::from(mirror.offer("A", Some(at("07:00"))))).await.unwrap();
    let standing = async || {
        let operator = server.connection("operator").await;
        let board = operator.state().board(*SFO).unwrap();
        board.offers().len() + board.flex_offers().count()
    };
    server.run("operator", &format!("token revoke {HOSTILE}")).ok();
    server.run("operator", &format!("airline withdraw {HOSTILE} --dry-run")).ok();
    assert_eq!(standing().await, MAX_STANDING + 2);
    server.run("operator", &format!("airline withdraw {HOSTILE}")).says("501 offers");
    assert_eq!(standing().await, 1);
    server.run("operator", "airline withdraw ZZ").fails(1, "ZZ");
    assert_eq!(b.command(Body::WithdrawAll("A".into())).await.unwrap_err().code(), Some(Code::Forbidden));
}

#[tokio::test(flavor = "multi_thread")]
async fn an_offer_behind_a_heap_of_its_airlines_own_gets_its_turn() {
    let (server, _folder) = besieged(1_000, 10).await;
    let (mut hostile, mut a) = (server.connection(HOSTILE).await, server.connection("A").await);
    let (heap, mirror) = (slow_offers(hostile.state()), Mirror::between(a.state(), ["A", HOSTILE]));
    for offer in heap.into_iter().skip(1).chain([mirror.offer(HOSTILE, Some(at("07:00")))]) {
        hostile.command(Body::from(offer)).await.unwrap();
    }
    a.command(Body::from(mirror.offer("A", Some(at("07:00"))))).await.unwrap();
    while a.state().board(*SFO).unwrap().offers().len() > 0 {
        soon(a.next()).await.unwrap();
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn tokens_take_turns_at_queries() {
    let (server, _folder) = besieged(4_000, 10).await;
    let (mut b, mut floods) = (server.connection("B").await, Vec::new());
    let past = Body::Slots(wire::SlotsQuery { airport: "SFO".into(), at: Some(b.seen()) });
    let dry_run = wire::Request { dry_run: true, ..new_request(set_all(false)) };
    for request in [new_request(past), dry_run] {
        for _ in 0..60 {
            floods.push(Flood::open(&server.options(HOSTILE)).await);
        }
        let (answered, mut waiting) = (tokio::sync::watch::Sender::new(0), tokio::task::JoinSet::new());
        for mut flood in floods.drain(..) {
            flood.requests.send(request.encode_to_vec().into()).await.unwrap();
            let answered = answered.clone();
            waiting.spawn(async move {
                next_reply(&mut flood).await;
                answered.send_modify(|count| *count += 1);
            });
        }
        answered.subscribe().wait_for(|&count| count > 0).await.unwrap();
        b.ask(request).await.unwrap();
        assert!(*answered.borrow() < 40, "it waited for {} of the other token's", *answered.borrow());
        soon(waiting.join_all()).await;
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn large_replies_do_not_keep_their_streams_from_catching_up() {
    let (server, _folder) = besieged(200, 12_000).await;
    let hello = new_request(Body::Hello(wire::Hello { start: Some(wire::hello::Start::After(0)) }));
    let query = new_request(Body::Slots(wire::SlotsQuery { airport: "LAS".into(), at: None }));
    let mut floods = Vec::new();
    for _ in 0..60 {
        let flood = Flood::open(&server.options(HOSTILE)).await;
        for request in [&hello, &query] {
            flood.requests.send(request.encode_to_vec().into()).await.unwrap();
        }
        floods.push(flood);
    }
    let replies = floods.into_iter().map(async |mut flood| next_reply(&mut flood).await.encoded_len());
    let sizes = tokio::task::JoinSet::from_iter(replies).join_all().await;
    assert!(sizes.iter().sum::<usize>() > 32 << 20, "{sizes:?}");
}

#[tokio::test(flavor = "multi_thread")]
async fn only_so_many_calls_without_a_token_are_open_at_once() {
    use tonic_reflection::pb::v1::server_reflection_client::ServerReflectionClient;
    let world = World::with(|_| ()).await;
    let channel = tonic::transport::Channel::from_shared(world.url.clone()).unwrap().connect().await.unwrap();
    let (mut client, mut open) = (ServerReflectionClient::new(channel), Vec::new());
    let refusal = loop {
        match soon(client.server_reflection_info(tokio_stream::pending())).await {
            Ok(call) => open.push(call),
            Err(refusal) => break refusal,
        }
    };
    assert_eq!((open.len(), refusal.code()), (64, tonic::Code::ResourceExhausted));
    world.run("operator", "token list").ok();
}

#[tokio::test(flavor = "multi_thread")]
async fn health_watchers_leave_room_for_a_check() {
    use tonic_health::pb::{HealthCheckRequest, health_client::HealthClient};
    let world = World::with(|_| ()).await;
    let address = tonic::transport::Channel::from_shared(world.url.clone()).unwrap();
    let connect = async || HealthClient::new(address.connect().await.unwrap());
    let mut watchers = Vec::new();
    for _ in 0..8 {
        let mut client = connect().await;
        for _ in 0..128 {
            watchers.push(soon(client.watch(HealthCheckRequest::default())).await.unwrap());
        }
    }
    let mut client = connect().await;
    let refusal = client.watch(HealthCheckRequest::default()).await.unwrap_err();
    assert_eq!(refusal.code(), tonic::Code::ResourceExhausted);
    let answer = client.check(HealthCheckRequest::default()).await.unwrap().into_inner();
    assert_eq!(answer.status().as_str_name(), "SERVING");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_repeat_writes_nothing() {
    let (server, _folder) = besieged(200, 10).await;
    let mut hostile = server.connection(HOSTILE).await;
    for body in [set_all(false), largest_flex(hostile.state(), 1.0), largest_flex(hostile.state(), 2.0)] {
        let first = hostile.ask(new_request(body.clone())).await.unwrap();
        let again = hostile.ask(new_request(body)).await.unwrap();
        assert_eq!(again.sequence, first.sequence);
        let [first, again] = [first, again].map(|reply| outcome(reply).unwrap());
        assert_eq!((first.changed, again.changed, again.offer), (true, false, first.offer));
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn commands_keep_their_order_amid_a_flood_of_their_own_tokens() {
    let world = World::new(&busy_day(*SFO, 100, 1, 1), 30).await;
    let mut a = Connection::connect(&world.options("A").following(Follow::Nothing)).await.unwrap();
    let mut traffic = Traffic::new(world.server.state().outlook(*SFO).unwrap(), "A".parse().unwrap()).unwrap();
    let mut pings = tokio::task::JoinSet::new();
    let (options, ping) = (world.options("A"), new_request(Body::Ping(wire::Empty {})).encode_to_vec());
    pings.spawn(async move { Flood::all(&options, 8, move || ping.clone().into()).await });
    let (mut last, mut answered) = (0, 0);
    while answered < 2_000 {
        while a.in_flight() < MAX_IN_FLIGHT {
            a.send(new_request(traffic.next_command::<Body>())).unwrap();
        }
        // Each of these commands is refused unless it follows the last.
        let Heard::Reply(reply) = soon(a.next()).await.unwrap() else { continue };
        assert!(std::mem::replace(&mut last, reply.sequence) < last && outcome(reply).is_ok());
        answered += 1;
    }
}

fn is_closed(mut socket: TcpStream) -> bool {
    socket.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
    socket.read_to_end(&mut Vec::new()).map_or_else(|why| why.kind() == std::io::ErrorKind::ConnectionReset, |_| true)
}

#[tokio::test(flavor = "multi_thread")]
async fn a_silent_socket_is_closed_on_either_port_and_a_quiet_stream_is_not() {
    let world = World::with(|config| {
        config.keepalive = Duration::from_millis(500);
        config.board = Some("127.0.0.1:0".parse().unwrap());
    })
    .await;
    let mut quiet = Raw::open(&world.options("operator")).await.unwrap();
    for url in [&world.url, world.server.board_url().unwrap()] {
        let [silent, mut mumbling] = [(); 2].map(|()| TcpStream::connect(url.trim_start_matches("http://")).unwrap());
        std::io::Write::write_all(&mut mumbling, b"P").unwrap();
        assert!(is_closed(silent) && is_closed(mumbling));
    }
    let ping = slotbook_proto::pb::request::Body::Ping(wire::Empty {});
    quiet.requests.send(slotbook_client::request(ping)).await.unwrap();
    assert!(quiet.reply().await.is_ok());
}

#[tokio::test(flavor = "multi_thread")]
async fn at_the_limit_of_descriptors_the_server_says_so_and_makes_room() {
    let folder = tempfile::tempdir().unwrap();
    let mut limited = ServerProcess::command(&["sh", "-c", r#"ulimit -n 64 && exec "$0" "$@""#], folder.path());
    let server = ServerProcess::start_by(&mut limited, folder.path()).unwrap();
    let mut before = server.connection("operator").await;
    let connect = |_| TcpStream::connect(server.url.trim_start_matches("http://")).unwrap();
    let mut silent: Vec<_> = (0..100).map(connect).collect();
    server.process.says("raise the limit on open files");
    server.process.says("to make room for another");
    assert!(is_closed(silent.remove(0)));
    server.run("operator", "token list").ok();
    before.send(new_request(Body::Ping(wire::Empty {}))).unwrap();
    assert!(matches!(before.next().await.unwrap(), Heard::Reply(_)));
    server.process.says("closed a connection that sent nothing");
}
