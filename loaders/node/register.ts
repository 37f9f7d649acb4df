// 'cjs-named/register'

import { register } from './start.js';

register();
