//! A connection to the console's address that asks as a page does, with no browser.

use serde_json::Value;
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::TcpStream;

pub struct Page {
    socket: BufReader<TcpStream>,
    /// The header, or nothing.
    authorization: String,
}

impl Page {
    /// It speaks plain HTTP, whatever the URL says.
    pub async fn open(url: &str, token: Option<&str>) -> Page {
        let socket = TcpStream::connect(url.split_once("://").unwrap().1).await.unwrap();
        let authorization = token.map(|token| format!("authorization: Bearer {token}\r\n")).unwrap_or_default();
        Page { socket: BufReader::new(socket), authorization }
    }

    /// The status and the body.
    pub async fn get(&mut self, path: &str) -> (u16, String) {
        self.ask("GET", path, "").await
    }

    pub async fn post(&mut self, path: &str, body: &Value) -> (u16, Value) {
        let (status, text) = self.ask("POST", path, &body.to_string()).await;
        (status, serde_json::from_str(&text).unwrap())
    }

    async fn ask(&mut self, method: &str, path: &str, body: &str) -> (u16, String) {
        let (authorization, length) = (&self.authorization, body.len());
        let headers =
            format!("host: console\r\n{authorization}content-type: application/json\r\ncontent-length: {length}");
        self.socket.write_all(format!("{method} {path} HTTP/1.1\r\n{headers}\r\n\r\n{body}").as_bytes()).await.unwrap();
        let mut head = String::new();
        while !head.ends_with("\r\n\r\n") {
            assert!(self.socket.read_line(&mut head).await.unwrap() > 0, "the server hung up on {path}");
        }
        let length = head.lines().find_map(|line| line.strip_prefix("content-length: ")).unwrap();
        let mut body = vec![0; length.parse().unwrap()];
        self.socket.read_exact(&mut body).await.unwrap();
        (head.split(' ').nth(1).unwrap().parse().unwrap(), String::from_utf8(body).unwrap())
    }
}
