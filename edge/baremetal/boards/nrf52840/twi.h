// The I2C master, which gives band_board.h its i2c_read and i2c_write.
#ifndef TWI_H
#define TWI_H

// Also frees a bus that a chip holds, as after a reset in the middle of a transfer.
void twi_open(void);

#endif
