// Puts a UART on a free loopback port. Renode's own socket would listen on every interface, and its
// pseudo-terminal passes on about one byte in each quantum of time.
using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using System.Net;
using System.Net.Sockets;
using System.Threading;
using Antmicro.Renode.Core;
using Antmicro.Renode.Peripherals.UART;

namespace Antmicro.Renode.Peripherals.Sleepwarp
{
    public class UartSocket : IPeripheral
    {
        public UartSocket(IMachine machine, IUART uart)
        {
            this.machine = machine;
            this.uart = uart;
            uart.CharReceived += Queue;
            listener.Start();
            File.WriteAllText("port", ((IPEndPoint)listener.LocalEndpoint).Port.ToString());
            new Thread(Serve) { IsBackground = true }.Start();
        }

        public void Reset() { }

        private void Serve()
        {
            var buffer = new byte[4096];
            while(true)
            {
                using(var socket = listener.AcceptSocket())
                {
                    socket.NoDelay = true;
                    client = socket;
                    for(int size; (size = socket.Receive(buffer, 0, buffer.Length, 0, out _)) > 0;)
                    {
                        var bytes = buffer.Take(size).ToList();
                        machine.LocalTimeSource.ExecuteInNearestSyncedState(time => bytes.ForEach(uart.WriteChar));
                    }
                }
            }
        }

        private void Queue(byte value)
        {
            bool isFirst;
            lock(unsent)
            {
                isFirst = unsent.Count == 0;
                unsent.Add(value);
            }
            if(isFirst)
            {
                machine.LocalTimeSource.ExecuteInNearestSyncedState(time => Send());
            }
        }

        private void Send()
        {
            lock(unsent)
            {
                try
                {
                    client?.Send(unsent.ToArray());
                }
                catch(Exception error) when(error is SocketException || error is ObjectDisposedException)
                {
                    // Nobody is listening, as when a cable is pulled.
                }
                unsent.Clear();
            }
        }

        private readonly IMachine machine;
        private readonly IUART uart;
        private readonly TcpListener listener = new TcpListener(IPAddress.Loopback, 0);
        private readonly List<byte> unsent = new List<byte>();
        private volatile Socket client;
    }
}
