//! A TCP proxy on loopback that cuts, stalls and delays, and records what the server sends.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::watch;
use tokio::task::JoinSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Weather {
    Clear,
    /// Each piece of data waits this long.
    Slow(Duration),
    /// Requests get through, and nothing comes back.
    Deaf,
    /// What the server sends gets through, and no request does.
    Mute,
    /// Nothing gets through, and nothing is closed.
    Stalled,
}

struct Controls {
    target: Mutex<String>,
    weather: watch::Sender<Weather>,
    cuts: watch::Sender<()>,
    /// Kept only on request, since it grows.
    recording: Mutex<Option<Vec<u8>>>,
}

#[derive(Clone)]
pub struct Proxy {
    pub url: String,
    controls: Arc<Controls>,
    _listening: Arc<JoinSet<()>>,
}

impl Proxy {
    pub async fn to(server: &str) -> Proxy {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let (weather, cuts) = (watch::Sender::new(Weather::Clear), watch::Sender::new(()));
        let controls = Arc::new(Controls { target: Mutex::default(), weather, cuts, recording: Mutex::default() });
        let (mut listening, shared) = (JoinSet::new(), controls.clone());
        listening.spawn(async move {
            while let Ok((client, _)) = listener.accept().await {
                tokio::spawn(shared.clone().relay(client));
            }
        });
        let proxy = Proxy { url, controls, _listening: listening.into() };
        proxy.point_at(server);
        proxy
    }

    /// With an empty address, new connections are closed at once.
    pub fn point_at(&self, server: &str) {
        server.trim_start_matches("http://").clone_into(&mut self.controls.target.lock().unwrap());
    }

    pub fn set(&self, weather: Weather) {
        self.controls.weather.send_replace(weather);
    }

    /// Closes every connection, and drops what was on its way.
    pub fn cut(&self) {
        self.controls.cuts.send_replace(());
    }

    /// Returns what the server has sent since the last call, and goes on recording.
    pub fn record(&self) -> Vec<u8> {
        self.controls.recording.lock().unwrap().replace(Vec::new()).unwrap_or_default()
    }
}

impl Controls {
    async fn relay(self: Arc<Self>, mut client: TcpStream) {
        let (mut cuts, target) = (self.cuts.subscribe(), self.target.lock().unwrap().clone());
        let Ok(mut server) = TcpStream::connect(target).await else { return };
        let _ = client.set_nodelay(true).and(server.set_nodelay(true));
        let ((from_client, to_client), (from_server, to_server)) = (client.split(), server.split());
        tokio::select! {
            biased;
            _ = cuts.changed() => {}
            _ = self.pump(from_client, to_server, false) => {}
            _ = self.pump(from_server, to_client, true) => {}
        }
    }

    async fn pump(&self, mut from: impl AsyncRead + Unpin, mut to: impl AsyncWrite + Unpin, down: bool) -> Option<()> {
        let (mut weather, mut buffer) = (self.weather.subscribe(), vec![0; 1 << 14]);
        loop {
            let size = from.read(&mut buffer).await.ok()?;
            let one_way = if down { Weather::Deaf } else { Weather::Mute };
            let now = *weather.wait_for(|&now| now != Weather::Stalled && now != one_way).await.ok()?;
            if let Weather::Slow(delay) = now {
                tokio::time::sleep(delay).await;
            }
            if down && let Some(recording) = self.recording.lock().unwrap().as_mut() {
                recording.extend(&buffer[..size]);
            }
            to.write_all(&buffer[..size]).await.ok().filter(|()| size > 0)?;
        }
    }
}
