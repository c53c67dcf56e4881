// Sends each 32-bit word as four bytes, the low one first: 8 data bits, no parity, one stop bit.
`default_nettype none

module serial_tx #(
  parameter CYCLES_PER_BIT = 12
) (
  input  wire        clk_i,
  input  wire [31:0] data_i,
  input  wire        valid_i,
  output wire        ready_o,
  output wire        tx_o
);
  reg [39:0] bits_q = {40{1'b1}};
  reg [5:0] left_q = 0;
  reg [15:0] cycle_q = 0;

  assign ready_o = left_q == 0;
  assign tx_o = bits_q[0];

  always @(posedge clk_i) begin
    if (ready_o) begin
      if (valid_i) begin
        bits_q <= {1'b1, data_i[31:24], 2'b01, data_i[23:16], 2'b01, data_i[15:8], 2'b01, data_i[7:0], 1'b0};
        left_q <= 40;
      end
    end else if (cycle_q == CYCLES_PER_BIT - 1) begin
      bits_q  <= {1'b1, bits_q[39:1]};
      left_q  <= left_q - 1'b1;
      cycle_q <= 0;
    end else begin
      cycle_q <= cycle_q + 1'b1;
    end
  end
endmodule

`default_nettype wire
