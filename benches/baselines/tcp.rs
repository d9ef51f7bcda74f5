//! The messages of `tree-greedy` between processes over blocking TCP sockets: 16 bytes each, with
//! no framing, encoding, heartbeats or event loop.

use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::process::Command;
use std::time::Duration;

use anyhow::Result;
use dmkp_model::Instance;

use crate::{sort_by_ratio, succeeded, timed};

const WEIGHT: u64 = 0;
const AWARD: u64 = 1;

struct Link(TcpStream);

impl Link {
    fn new(stream: TcpStream) -> io::Result<Self> {
        stream.set_nodelay(true).map(|()| Self(stream))
    }

    fn send(&mut self, a: u64, b: u64) -> io::Result<()> {
        self.0.write_all(&(u128::from(a) << 64 | u128::from(b)).to_le_bytes())
    }

    fn receive(&mut self) -> io::Result<(u64, u64)> {
        let mut bytes = [0; 16];
        self.0.read_exact(&mut bytes)?;
        let both = u128::from_le_bytes(bytes);
        Ok(((both >> 64) as u64, both as u64))
    }
}

pub fn source(instance: &Instance) -> Result<Duration> {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
    let (mut children, mut links, mut ports) = (Vec::new(), Vec::new(), vec![0]);
    for (number, capacity) in (1..).zip(instance.knapsacks()) {
        let arguments = ["tcp-processor", &listener.local_addr()?.to_string()];
        children.push(Command::new(std::env::current_exe()?).args(arguments).spawn()?);
        let mut link = Link::new(listener.accept()?.0)?;
        ports.push(link.receive()?.0);
        link.send(number, instance.knapsacks().len() as u64)?;
        link.send(capacity.capacity[0], ports[number as usize / 2])?;
        links.push(link);
    }
    let mut items = instance.items().scalars().to_vec();
    let elapsed = succeeded(timed(|| {
        sort_by_ratio(&mut items);
        for item in items {
            links.iter_mut().try_for_each(|link| link.send(WEIGHT, item.weight.0))?;
            if let Some(winner) = links[0].receive()?.0.checked_sub(1) {
                links[winner as usize].send(AWARD, item.weight.0)?;
            }
        }
        Ok(())
    }));
    drop(links);
    for mut child in children {
        child.wait()?;
    }
    elapsed
}

/// Ends when the source closes its link.
pub fn processor(source: &str) -> Result<()> {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
    let mut source = Link::new(TcpStream::connect(source)?)?;
    source.send(listener.local_addr()?.port().into(), 0)?;
    let ((number, processors), (mut room, parent_port)) = (source.receive()?, source.receive()?);
    let dial = || Link::new(TcpStream::connect((Ipv4Addr::LOCALHOST, parent_port as u16))?);
    let mut parent = (number > 1).then(dial).transpose()?;
    let mut children = (2 * number..=processors.min(2 * number + 1))
        .map(|_| Link::new(listener.accept()?.0))
        .collect::<io::Result<Vec<_>>>()?;

    while let Ok((kind, weight)) = source.receive() {
        if kind == AWARD {
            room -= weight;
            continue;
        }
        // The complement makes the lower number win a tie.
        let mut best = (room, !number);
        for child in &mut children {
            best = best.max(child.receive()?);
        }
        match &mut parent {
            Some(parent) => parent.send(best.0, best.1)?,
            None => source.send(if weight <= best.0 { !best.1 } else { 0 }, 0)?,
        }
    }
    Ok(())
}
