#!/usr/bin/env node
import { supervise } from './supervisor.js';

supervise(new URL('./command-thread.js', import.meta.url));
