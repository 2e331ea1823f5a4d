//! One UDP socket for each port, shared by every instance in the process.

use std::net::{Ipv4Addr, SocketAddr, UdpSocket};
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Duration;

use parking_lot::Mutex;
use tragus_core::internal::tracking::MAX_PACKET_BYTES;

/// How soon the thread notices that it is no longer wanted, or tries a busy port again.
const PATIENCE: Duration = Duration::from_millis(40);

static PORTS: Mutex<Vec<(Arc<Port>, JoinHandle<()>)>> = Mutex::new(Vec::new());

pub(super) trait Listener: Send + Sync {
    fn hear(&self, packet: &[u8], from: SocketAddr);
    /// Whether it wants packets from other devices too.
    fn allows_remote(&self) -> bool;
}

struct Port {
    number: u16,
    listeners: Mutex<Vec<Arc<dyn Listener>>>,
    /// Why the port is not open, if it is not.
    trouble: Mutex<Option<String>>,
}

impl Port {
    /// The address that the listeners want, or `None` if there are none.
    fn address(&self) -> Option<Ipv4Addr> {
        let listeners = self.listeners.lock();
        let remote = listeners.iter().any(|listener| listener.allows_remote());
        (!listeners.is_empty()).then_some(if remote {
            Ipv4Addr::UNSPECIFIED
        } else {
            Ipv4Addr::LOCALHOST
        })
    }

    fn open(&self) -> Option<(Ipv4Addr, UdpSocket)> {
        let address = self.address()?;
        let socket = UdpSocket::bind((address, self.number))
            .and_then(|socket| socket.set_read_timeout(Some(PATIENCE)).map(|()| socket));
        *self.trouble.lock() = socket.as_ref().err().map(|cause| match cause.kind() {
            std::io::ErrorKind::AddrInUse => {
                format!("Another program is using port {}. Trying again.", self.number)
            }
            _ => format!("Port {} cannot be opened: {cause}. Trying again.", self.number),
        });
        Some((address, socket.ok()?))
    }

    fn serve(&self, mut open: Option<(Ipv4Addr, UdpSocket)>) {
        let mut packet = vec![0; 4 * MAX_PACKET_BYTES];
        while let Some(wanted) = self.address() {
            match &open {
                Some((address, socket)) if *address == wanted => {
                    if let Ok((length, from)) = socket.recv_from(&mut packet) {
                        let listeners = self.listeners.lock();
                        let welcome = listeners
                            .iter()
                            .filter(|listener| from.ip().is_loopback() || listener.allows_remote());
                        welcome.for_each(|listener| listener.hear(&packet[..length], from));
                    }
                }
                _ => {
                    if open.take().is_none() {
                        std::thread::sleep(PATIENCE);
                    }
                    open = self.open();
                }
            }
        }
    }
}

/// Listens for as long as it lives. When the last one on a port is dropped, the port is free.
pub(super) struct Subscription {
    port: Arc<Port>,
    listener: Arc<dyn Listener>,
}

impl Subscription {
    /// The port is open on return, unless it is busy.
    pub fn new(number: u16, listener: Arc<dyn Listener>) -> Self {
        let mut ports = PORTS.lock();
        if let Some((port, _)) = ports.iter().find(|(port, _)| port.number == number) {
            port.listeners.lock().push(listener.clone());
            return Self { port: port.clone(), listener };
        }
        let port = Arc::new(Port {
            number,
            listeners: Mutex::new(vec![listener.clone()]),
            trouble: Mutex::default(),
        });
        let (own, open) = (port.clone(), port.open());
        match std::thread::Builder::new()
            .name("tragus-tracker".into())
            .spawn(move || own.serve(open))
        {
            Ok(thread) => ports.push((port.clone(), thread)),
            Err(cause) => {
                *port.trouble.lock() =
                    Some(format!("No thread could be started for port {number}: {cause}."))
            }
        }
        Self { port, listener }
    }

    pub fn trouble(&self) -> Option<String> {
        self.port.trouble.lock().clone()
    }
}

impl Drop for Subscription {
    fn drop(&mut self) {
        let mut ports = PORTS.lock();
        self.port.listeners.lock().retain(|listener| !Arc::ptr_eq(listener, &self.listener));
        for (_, thread) in ports.extract_if(.., |(port, _)| port.address().is_none()) {
            let _ = thread.join();
        }
    }
}
