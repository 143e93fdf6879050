// The chips that Renode lacks, which it compiles when it starts. They are our own reading of them.
using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using Antmicro.Renode.Core;
using Antmicro.Renode.Peripherals.Bus;
using Antmicro.Renode.Peripherals.I2C;
using Antmicro.Renode.Peripherals.Memory;
using Antmicro.Renode.Peripherals.Sensors;

namespace Antmicro.Renode.Peripherals.Sleepwarp
{
    // Erases pages. The flash itself is plain memory, which takes any write.
    public class Nvmc : IDoubleWordPeripheral, IKnownSize
    {
        public Nvmc(MappedMemory flash) { this.flash = flash; }

        public long Size => 0x1000;

        public void Reset() { config = 0; }

        public uint ReadDoubleWord(long offset) => offset == Ready ? 1u : 0u;

        public void WriteDoubleWord(long offset, uint value)
        {
            if(offset == Config)
            {
                config = value;
            }
            else if(offset == ErasePage && config == Erasable && value % PageBytes == 0)
            {
                flash.WriteBytes(value, Enumerable.Repeat((byte)0xFF, PageBytes).ToArray());
            }
        }

        private const int Ready = 0x400, Config = 0x504, ErasePage = 0x508;
        private const int Erasable = 2, PageBytes = 4096;
        private readonly MappedMemory flash;
        private uint config;
    }

    // A MAX3010x with one slot, on a wrist that also moves the accelerometer.
    public class Max3010x : II2CPeripheral
    {
        public Max3010x(IMachine machine, LIS2DW12 accelerometer)
        {
            this.accelerometer = accelerometer;
            machine.ObtainManagedThread(Tick, TickHz, "wrist", this).Start();
        }

        // Files of little-endian int32: the light at 50 Hz and 6.4 mA, and x, y and z in mg at
        // 25 Hz. Each chip takes its own while it samples at that rate, and falls silent after.
        public void Wear(string lightPath, string movementPath)
        {
            light = Values(lightPath);
            movement = Values(movementPath);
        }

        // The chip has its own supply, so the processor's reset leaves it as it is.
        public void Reset() { }

        public void FinishTransmission() { }

        public void Write(byte[] data)
        {
            lock(fifo)
            {
                address = data[0];
                foreach(var value in data.Skip(1))
                {
                    registers[address++] = value;
                }
            }
        }

        public byte[] Read(int count = 1)
        {
            lock(fifo)
            {
                return Enumerable.Range(0, count).Select(_ => NextByte()).ToArray();
            }
        }

        private static Queue<int> Values(string path)
        {
            var bytes = File.ReadAllBytes(path);
            var indices = Enumerable.Range(0, bytes.Length / 4);
            return new Queue<int>(indices.Select(i => BitConverter.ToInt32(bytes, 4 * i)));
        }

        private byte NextByte()
        {
            if(address != FifoData)
            {
                return address == PartId ? Identity : registers[address++];
            }
            var value = (byte)(fifo[registers[ReadPointer]] >> 8 * (2 - sampleByte));
            if(++sampleByte == 3)
            {
                sampleByte = 0;
                registers[ReadPointer] = (byte)((registers[ReadPointer] + 1) % fifo.Length);
                registers[Overflows] = 0;
            }
            return value;
        }

        private void Tick()
        {
            if(++ticks % 2 == 0 && accelerometer.SampleRate == TickHz / 2 && movement.Count >= 3)
            {
                accelerometer.FeedAccelerationSample(
                    movement.Dequeue() / 1000m, movement.Dequeue() / 1000m, movement.Dequeue() / 1000m);
            }
            lock(fifo)
            {
                var led = registers[Slots] & 7;
                var isAt50Hz = (registers[Rate] & 0x1C) == 0 && registers[FifoConfig] >> 5 == 0;
                if(registers[Mode] == MultiLed && led != 0 && isAt50Hz && light.Count > 0)
                {
                    Store(Math.Min(light.Dequeue() * registers[FirstLed + led - 1] / 32, FullScale));
                }
            }
        }

        private void Store(int sample)
        {
            var next = (byte)((registers[WritePointer] + 1) % fifo.Length);
            if(next == registers[ReadPointer])
            {
                registers[Overflows] = (byte)Math.Min(registers[Overflows] + 1, 31);
                return;
            }
            fifo[registers[WritePointer]] = sample;
            registers[WritePointer] = next;
        }

        private const byte WritePointer = 0x04, Overflows = 0x05, ReadPointer = 0x06, FifoData = 0x07;
        private const byte FifoConfig = 0x08, Mode = 0x09, Rate = 0x0A, FirstLed = 0x0C, Slots = 0x11;
        private const byte PartId = 0xFF, Identity = 0x15, MultiLed = 7;
        private const int TickHz = 50, FullScale = (1 << 18) - 1;
        private readonly LIS2DW12 accelerometer;
        private readonly byte[] registers = new byte[256];
        private readonly int[] fifo = new int[32];
        private Queue<int> light = new Queue<int>(), movement = new Queue<int>();
        private byte address;
        private int sampleByte, ticks;
    }
}
