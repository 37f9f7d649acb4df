// 'cjs-named/register'

import { register } from './hooks/install.js';

register();
