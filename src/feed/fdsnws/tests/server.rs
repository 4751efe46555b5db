//! An HTTP server on loopback that answers as a test tells it to.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

use url::Url;

#[derive(Clone, Debug, Default)]
pub struct Request {
    /// How many came before it.
    pub number: usize,
    pub target: String,
    pub authorization: Option<String>,
    pub body: String,
}

pub struct Server {
    pub address: Url,
    requests: Arc<Mutex<Vec<Request>>>,
}

impl Server {
    /// `answer` gives the whole response, after which the connection is closed.
    pub fn start(answer: impl Fn(&Request) -> Vec<u8> + Send + 'static) -> Server {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = format!("http://{}", listener.local_addr().unwrap()).parse().unwrap();
        let requests: Arc<Mutex<Vec<Request>>> = Arc::default();
        let log = Arc::clone(&requests);
        std::thread::spawn(move || {
            for (number, mut connection) in listener.incoming().flatten().enumerate() {
                let request = Request { number, ..receive(&connection) };
                log.lock().unwrap().push(request.clone());
                let _ = connection.write_all(&answer(&request));
            }
        });
        Server { address, requests }
    }

    pub fn requests(&self) -> Vec<Request> {
        self.requests.lock().unwrap().clone()
    }
}

fn receive(connection: &TcpStream) -> Request {
    let mut reader = BufReader::new(connection);
    let head: Vec<String> = reader.by_ref().lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
    let header =
        |name: &str| head.iter().find_map(|line| line.split_once(": ").filter(|it| it.0.eq_ignore_ascii_case(name)));
    let mut request = Request {
        target: head[0].split(' ').nth(1).unwrap().to_owned(),
        authorization: header("authorization").map(|(_, value)| value.to_owned()),
        ..Request::default()
    };
    let length = header("content-length").map_or(0, |(_, value)| value.parse().unwrap());
    reader.take(length).read_to_string(&mut request.body).unwrap();
    request
}

/// Each of `headers` ends with CR LF.
pub fn response(status: u16, headers: &str, body: impl AsRef<[u8]>) -> Vec<u8> {
    let head = format!("HTTP/1.1 {status} Status\r\n{headers}Content-Length: {}\r\n\r\n", body.as_ref().len());
    [head.as_bytes(), body.as_ref()].concat()
}
