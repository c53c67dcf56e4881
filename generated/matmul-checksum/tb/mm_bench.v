// Self-checking bench for mm. It prints one PASS or FAIL line.
//
// tb/vectors/episodes.txt holds a count, then for each test case: its name, the cycles of reset before it, the cycle in
// which it is broken off (0 for never), the error_cause that it must end with, the idle cycles that count as a
// time-out, and its beats on each stream. A stream's file has a line for each beat: pause, due, tlast, tuser, and the
// lanes in hex. An input beat waits until `due` beats have moved, and then for `pause` cycles. An output beat is
// left waiting for `pause` cycles, and is due in cycle `due` of its test case unless that is 0.
// With +record, results are written to files and not compared, and the cycles are counted up to the last.
`ifndef VERILATOR
`timescale 1ns / 1ps
`endif
// verilator lint_off TIMESCALEMOD
`default_nettype none

module mm_bench (
  input  wire aclk,
  output reg  done,
  output reg  failed
);
  localparam integer START = 0, RESET = 1, WAKE = 2, RUN = 3, SETTLE = 4, CLEAR = 5;
  localparam integer TRANSIT_CYCLES = 21;

  reg aresetn = 1'b0;
  reg error_clear = 1'b0;
  wire error;
  wire [3:0] error_cause;

  reg [15:0] s_axis_a_tdata;
  reg s_axis_a_tvalid = 1'b0;
  reg s_axis_a_tlast;
  wire s_axis_a_tready;

  reg [15:0] s_axis_b_tdata;
  reg s_axis_b_tvalid = 1'b0;
  reg s_axis_b_tlast;
  wire s_axis_b_tready;

  wire [47:0] m_axis_c_tdata;
  wire m_axis_c_tvalid;
  wire m_axis_c_tlast;
  reg m_axis_c_tready = 1'b0;

  mm dut (
    .aclk(aclk),
    .aresetn(aresetn),
    .s_axis_a_tdata(s_axis_a_tdata),
    .s_axis_a_tvalid(s_axis_a_tvalid),
    .s_axis_a_tready(s_axis_a_tready),
    .s_axis_a_tlast(s_axis_a_tlast),
    .s_axis_b_tdata(s_axis_b_tdata),
    .s_axis_b_tvalid(s_axis_b_tvalid),
    .s_axis_b_tready(s_axis_b_tready),
    .s_axis_b_tlast(s_axis_b_tlast),
    .m_axis_c_tdata(m_axis_c_tdata),
    .m_axis_c_tvalid(m_axis_c_tvalid),
    .m_axis_c_tready(m_axis_c_tready),
    .m_axis_c_tlast(m_axis_c_tlast),
    .error(error),
    .error_cause(error_cause),
    .error_clear(error_clear)
  );

  integer phase = START, countdown = 0, cycle = 0, case_cycle = 0, idle = 0, moved = 0, results = 0;
  integer last_result_cycle = 0;
  integer cases_file, cases_left, reset_cycles, cut, patience, lane;
  reg [8*128-1:0] case_name;
  reg [3:0] expected_cause, seen_cause;
  reg recording, stopped = 1'b0, wrong = 1'b0;

  // The beat at the head of a; `left` counts it too.
  integer s_axis_a_file, s_axis_a_left = 0, s_axis_a_pause, s_axis_a_due_at;
  reg s_axis_a_last, s_axis_a_user;
  reg [7:0] s_axis_a_lane;
  reg [15:0] s_axis_a_data;

  // The beat at the head of b; `left` counts it too.
  integer s_axis_b_file, s_axis_b_left = 0, s_axis_b_pause, s_axis_b_due_at;
  reg s_axis_b_last, s_axis_b_user;
  reg [7:0] s_axis_b_lane;
  reg [15:0] s_axis_b_data;

  // The beat at the head of c; `left` counts it too.
  integer m_axis_c_file, m_axis_c_left = 0, m_axis_c_pause, m_axis_c_due_at;
  reg m_axis_c_last, m_axis_c_user;
  reg [23:0] m_axis_c_lane;
  reg [47:0] m_axis_c_data;

  integer m_axis_c_record, m_axis_c_packet = 0, m_axis_c_beat = 0;
  reg m_axis_c_stalled = 1'b0;
  reg [48:0] m_axis_c_shown;
  reg [23:0] m_axis_c_wanted;

  // The caller prints the rest of the line.
  task fail;
    begin
      $write("FAIL   ");
      wrong = 1'b1;
      stopped = 1'b1;
    end
  endtask

  task require_read(input succeeded);
    if (!succeeded && !stopped) begin
      fail;
      $display("cycle %0d: a file in tb/vectors is missing or damaged", cycle);
    end
  endtask

  task s_axis_a_fetch;
    if (s_axis_a_left > 0 && s_axis_a_file != 0) begin
      require_read($fscanf(s_axis_a_file, "%d %d %b %b", s_axis_a_pause, s_axis_a_due_at, s_axis_a_last, s_axis_a_user) == 4);
      for (lane = 0; lane < 2; lane = lane + 1) begin
        require_read($fscanf(s_axis_a_file, "%h", s_axis_a_lane) == 1);
        s_axis_a_data[lane*8+:8] = s_axis_a_lane;
      end
    end
  endtask

  task s_axis_a_advance;
    begin
      s_axis_a_left = s_axis_a_left - 1;
      s_axis_a_fetch;
      moved = moved + 1;
      idle = 0;
    end
  endtask

  task s_axis_b_fetch;
    if (s_axis_b_left > 0 && s_axis_b_file != 0) begin
      require_read($fscanf(s_axis_b_file, "%d %d %b %b", s_axis_b_pause, s_axis_b_due_at, s_axis_b_last, s_axis_b_user) == 4);
      for (lane = 0; lane < 2; lane = lane + 1) begin
        require_read($fscanf(s_axis_b_file, "%h", s_axis_b_lane) == 1);
        s_axis_b_data[lane*8+:8] = s_axis_b_lane;
      end
    end
  endtask

  task s_axis_b_advance;
    begin
      s_axis_b_left = s_axis_b_left - 1;
      s_axis_b_fetch;
      moved = moved + 1;
      idle = 0;
    end
  endtask

  task m_axis_c_fetch;
    if (m_axis_c_left > 0 && m_axis_c_file != 0) begin
      require_read($fscanf(m_axis_c_file, "%d %d %b %b", m_axis_c_pause, m_axis_c_due_at, m_axis_c_last, m_axis_c_user) == 4);
      for (lane = 0; lane < 2 && !recording; lane = lane + 1) begin
        require_read($fscanf(m_axis_c_file, "%h", m_axis_c_lane) == 1);
        m_axis_c_data[lane*24+:24] = m_axis_c_lane;
      end
    end
  endtask

  task m_axis_c_advance;
    begin
      m_axis_c_left = m_axis_c_left - 1;
      m_axis_c_fetch;
      moved = moved + 1;
      idle = 0;
    end
  endtask

  task m_axis_c_fail;
    begin
      fail;
      $write("c, packet %0d, beat %0d, ", m_axis_c_packet, m_axis_c_beat);
    end
  endtask

  task m_axis_c_watch;
    if (!stopped) begin
      if (m_axis_c_tvalid !== 1'b0 && m_axis_c_tvalid !== 1'b1) begin
        m_axis_c_fail;
        $display("cycle %0d: tvalid is unknown (X)", cycle);
      end else if (m_axis_c_stalled && (!m_axis_c_tvalid || { m_axis_c_tlast, m_axis_c_tdata } !== m_axis_c_shown)) begin
        m_axis_c_fail;
        $display("cycle %0d: the beat changed while it was stalled", cycle);
      end else if (m_axis_c_tvalid && m_axis_c_left == 0) begin
        m_axis_c_fail;
        $display("cycle %0d: a beat came that was not expected", cycle);
      end else if (m_axis_c_tvalid && m_axis_c_tready) begin
        m_axis_c_take;
      end else if (m_axis_c_tvalid) begin
        m_axis_c_pause = m_axis_c_pause - 1;
      end
      m_axis_c_stalled = m_axis_c_tvalid && !m_axis_c_tready;
      m_axis_c_shown = { m_axis_c_tlast, m_axis_c_tdata };
    end
  endtask

  task m_axis_c_take;
    begin
      for (lane = 0; lane < 2 && !stopped; lane = lane + 1) begin
        m_axis_c_lane = m_axis_c_tdata[lane*24+:24];
        m_axis_c_wanted = m_axis_c_data[lane*24+:24];
        if ((m_axis_c_lane ^ m_axis_c_lane) !== 24'd0) begin
          m_axis_c_fail;
          $display("lane %0d, cycle %0d: the value is unknown (X)", lane, cycle);
        end else if (recording) begin
          $fwrite(m_axis_c_record, "%h ", m_axis_c_lane);
        end else if (m_axis_c_lane !== m_axis_c_wanted) begin
          m_axis_c_fail;
          $display("lane %0d, cycle %0d: expected %0d, got %0d", lane, cycle, $signed(m_axis_c_wanted), $signed(m_axis_c_lane));
        end
      end
      if (!stopped && m_axis_c_tlast !== m_axis_c_last) begin
        m_axis_c_fail;
        $display("cycle %0d: expected tlast %b, got %b", cycle, m_axis_c_last, m_axis_c_tlast);
      end
      if (!stopped && m_axis_c_due_at != 0 && m_axis_c_due_at != case_cycle) begin
        m_axis_c_fail;
        $display("cycle %0d: the beat was due in cycle %0d", cycle, cycle - case_cycle + m_axis_c_due_at);
      end
      if (recording) $fwrite(m_axis_c_record, "\n");
      results = results + 1;
      last_result_cycle = case_cycle;
      if (recording && results % 1024 == 0) begin
        $display("PROGRESS %0d", results);
        $fflush;
      end
      m_axis_c_packet = m_axis_c_last ? m_axis_c_packet + 1 : m_axis_c_packet;
      m_axis_c_beat = m_axis_c_last ? 0 : m_axis_c_beat + 1;
      m_axis_c_advance;
    end
  endtask

  task watch_ports;
    begin
      if (!stopped && s_axis_a_tready !== 1'b0 && s_axis_a_tready !== 1'b1) begin
        fail;
        $display("a, cycle %0d: tready is unknown (X)", cycle);
      end
      if (s_axis_a_tvalid && s_axis_a_tready) s_axis_a_advance;
      if (!stopped && s_axis_b_tready !== 1'b0 && s_axis_b_tready !== 1'b1) begin
        fail;
        $display("b, cycle %0d: tready is unknown (X)", cycle);
      end
      if (s_axis_b_tvalid && s_axis_b_tready) s_axis_b_advance;
      m_axis_c_watch;
    end
  endtask

  // A cause may rise only if the test case has it, and must then stay.
  task watch_error(input [3:0] least, input [3:0] most);
    begin
      if (!stopped && ((error_cause & least) !== least || (error_cause | most) !== most || error !== |error_cause)) begin
        fail;
        $display("cycle %0d: expected error_cause %b, got %b with error %b", cycle, most, error_cause, error);
      end
      seen_cause = error_cause;
    end
  endtask

  // A beat that a core takes in reset is lost. Reset is synchronous, so this holds from its first clock edge on.
  task watch_reset;
    begin
      if (!stopped && countdown < reset_cycles && s_axis_a_tready !== 1'b0) begin
        fail;
        $display("a, cycle %0d: tready is not low in reset", cycle);
      end
      if (!stopped && countdown < reset_cycles && s_axis_b_tready !== 1'b0) begin
        fail;
        $display("b, cycle %0d: tready is not low in reset", cycle);
      end
    end
  endtask

  // An idle input carries X, which must never reach a result. In reset it is offered, as by a sender that woke first.
  task drive(input active);
    begin
      if (active && s_axis_a_left > 0 && moved >= s_axis_a_due_at && s_axis_a_pause == 0) begin
        s_axis_a_tvalid <= 1'b1;
        s_axis_a_tdata <= s_axis_a_data;
        s_axis_a_tlast <= s_axis_a_last;
      end else begin
        if (active && s_axis_a_left > 0 && moved >= s_axis_a_due_at) s_axis_a_pause = s_axis_a_pause - 1;
        s_axis_a_tvalid <= phase == RESET;
        s_axis_a_tdata <= 16'bx;
        s_axis_a_tlast <= 1'bx;
      end
      if (active && s_axis_b_left > 0 && moved >= s_axis_b_due_at && s_axis_b_pause == 0) begin
        s_axis_b_tvalid <= 1'b1;
        s_axis_b_tdata <= s_axis_b_data;
        s_axis_b_tlast <= s_axis_b_last;
      end else begin
        if (active && s_axis_b_left > 0 && moved >= s_axis_b_due_at) s_axis_b_pause = s_axis_b_pause - 1;
        s_axis_b_tvalid <= phase == RESET;
        s_axis_b_tdata <= 16'bx;
        s_axis_b_tlast <= 1'bx;
      end
      m_axis_c_tready <= active && (m_axis_c_left == 0 || m_axis_c_pause == 0);
    end
  endtask

  task start_case;
    begin
      while (s_axis_a_left > 0 && !stopped) s_axis_a_advance;
      while (s_axis_b_left > 0 && !stopped) s_axis_b_advance;
      while (m_axis_c_left > 0 && !stopped) m_axis_c_advance;
      require_read($fscanf(cases_file, "%s %d %d %d %d", case_name, reset_cycles, cut, expected_cause, patience) == 5);
      require_read($fscanf(cases_file, "%d", s_axis_a_left) == 1);
      s_axis_a_fetch;
      require_read($fscanf(cases_file, "%d", s_axis_b_left) == 1);
      s_axis_b_fetch;
      require_read($fscanf(cases_file, "%d", m_axis_c_left) == 1);
      m_axis_c_fetch;
      m_axis_c_stalled = 1'b0;
      m_axis_c_beat = 0;
      if (!stopped) $display("EPISODE %0s", case_name);
      cases_left = cases_left - 1;
      case_cycle = 0;
      moved = 0;
      idle = 0;
      seen_cause = 4'd0;
      countdown = reset_cycles;
      aresetn <= reset_cycles == 0;
      phase = reset_cycles == 0 ? WAKE : RESET;
    end
  endtask

  initial begin
    done = 1'b0;
    failed = 1'b0;
    recording = $test$plusargs("record") != 0;
    cases_file = $fopen("tb/vectors/episodes.txt", "r");
    require_read(cases_file != 0);
    if (!stopped) require_read($fscanf(cases_file, "%d", cases_left) == 1 && cases_left > 0);
    s_axis_a_file = $fopen("tb/vectors/s_axis_a.txt", "r");
    require_read(s_axis_a_file != 0);
    s_axis_b_file = $fopen("tb/vectors/s_axis_b.txt", "r");
    require_read(s_axis_b_file != 0);
    m_axis_c_file = $fopen("tb/vectors/m_axis_c.txt", "r");
    require_read(m_axis_c_file != 0);
    if (recording) m_axis_c_record = $fopen("tb/vectors/m_axis_c.recorded", "w");
  end

  always @(posedge aclk) begin
    cycle = cycle + 1;
    if (!stopped && cases_file != 0) begin
      case (phase)
        RESET: begin
          watch_reset;
          countdown = countdown - 1;
          aresetn <= countdown == 0;
          if (countdown == 0) phase = WAKE;
        end
        WAKE: phase = RUN;
        RUN: begin
          case_cycle = case_cycle + 1;
          idle = idle + 1;
          watch_ports;
          watch_error(seen_cause, expected_cause);
          countdown = TRANSIT_CYCLES;
          if (case_cycle == cut) phase = START;
          else if (s_axis_a_left == 0 && s_axis_b_left == 0 && m_axis_c_left == 0 && cut == 0) phase = SETTLE;
          if (!stopped && idle > patience && m_axis_c_left > 0) begin
            m_axis_c_fail;
            $display("cycle %0d: time-out, the beat never came", cycle);
          end
          if (!stopped && idle > patience && s_axis_a_left > 0) begin
            fail;
            $display("a, cycle %0d: time-out, a beat was never taken", cycle);
          end
          if (!stopped && idle > patience && s_axis_b_left > 0) begin
            fail;
            $display("b, cycle %0d: time-out, a beat was never taken", cycle);
          end
        end
        SETTLE: begin
          watch_ports;
          countdown = countdown - 1;
          watch_error(countdown == 0 ? expected_cause : seen_cause, expected_cause);
          error_clear <= countdown == 0;
          if (countdown == 0) phase = CLEAR;
        end
        CLEAR: begin
          watch_ports;
          error_clear <= 1'b0;
          if (!error_clear) begin
            watch_error(4'd0, 4'd0);
            phase = START;
          end
        end
        default: ;
      endcase
      if (phase == START && !stopped) begin
        if (cases_left > 0) start_case;
        else begin
          if (recording) $fclose(m_axis_c_record);
          $display("PASS   %0d result beats in %0d cycles", results, recording ? last_result_cycle : cycle);
          stopped = 1'b1;
        end
      end
      drive(phase == RUN || phase == SETTLE || phase == CLEAR);
    end
    done <= stopped;
    failed <= wrong;
  end
endmodule

`default_nettype wire
